// What the platform offers, found without importing it, so that the core runs anywhere.

/** The part of Node's `AsyncResource` that we use. */
export interface Resource {
  runInAsyncScope<A, B, R>(f: (a: A, b: B) => R, self: undefined, a: A, b?: B): R;
}

type ResourceClass = new (type: string, options: object) => Resource;

/** The part of a zone of zone.js that we use. */
export interface Zone {
  run<R>(f: () => R): R;
}

interface Host {
  readonly Zone?: { readonly current: Zone };
  readonly process?: {
    exitCode?: number | string | undefined;
    getBuiltinModule?(name: "node:async_hooks"): { AsyncResource?: ResourceClass } | undefined;
    on?(event: "exit", listener: (status: number) => void): unknown;
  };
}

export const host = globalThis as Host;

/** Uses something optional. A host may lack it, or have a stand-in that throws: either gives `undefined`. */
export function attempt<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

function findPlainPromise(): unknown {
  return host.Zone ? undefined : Promise;
}

/** zone.js replaces `Promise` as it loads, and a look at that is far cheaper than one at a global which is missing. */
const plainPromise = /* @__PURE__ */ findPlainPromise();

export function currentZone(): Zone | undefined {
  return Promise === plainPromise ? undefined : host.Zone?.current;
}

function findResourceClass(): ResourceClass | undefined {
  const found = host.process?.getBuiltinModule?.("node:async_hooks")?.AsyncResource;
  return found && new found("Lwt", {}) && found;
}

const AsyncResource = /* @__PURE__ */ attempt(findResourceClass);
/** Node's own default for these is a dictionary, whose reads take a third of the constructor's time. */
const NO_OPTIONS = {};
const NO_STORES: Resource = { runInAsyncScope: (f, _self, a, b) => f(a, b!) };

/** Keeps the stores of every `AsyncLocalStorage` as they are now. One may change at any call, so it cannot be reused. */
export function newResource(): Resource {
  return AsyncResource === undefined ? NO_STORES : new AsyncResource("Lwt", NO_OPTIONS);
}
