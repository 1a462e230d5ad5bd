// `inspect`, and the records that it reads. graph/debug.ts is how the graph reports to it.
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt } from "../lwt/index.js";
import { currentClock, tracer } from "../lwt/internal.js";
import { Cell } from "./graph/cell.js";
import { setRecorder, type Made, type Recorder } from "./graph/debug.js";
import { Node } from "./graph/node.js";
import { Observer } from "./graph/observer.js";
import { sourcesOf } from "./graph/preact.js";
import { ambient, Scope, type Owned } from "./graph/scope.js";
import { weakly, type Reference } from "./graph/weak.js";
import { Gatekeeper } from "./pacing/gate.js";

/** A row of `inspect`: one call of ours in your code, however often it has been made. */
export interface Inspected {
  /** The function that was called, such as `"S.limit"`. */
  readonly what: string;
  /** Where: `file:line:column`. */
  readonly place: string;
  /** How many of its results are alive. One that has been dropped counts until it is collected. */
  readonly live: number;
  /** How many of those belong to no scope. */
  readonly unowned: number;
  /** How often the functions that were given to it there have been called. */
  readonly runs: number;
  /** For limits, debounces and batches: the longest that one's gate has now been shut, in milliseconds. */
  readonly shutFor?: number;
  /**
   * For derived signals: the `place` of a stateful node or observer, if any, that has them computed at every change. A
   * Preact `effect` does that too, but is not ours, and so is not named.
   */
  readonly keptBy?: string;
}

/** A row's results are swept when there are this many, and then whenever they have doubled. */
const FIRST_SWEEP = 64;

class Site {
  readonly what: string;
  readonly place: string;
  runs = 0;
  private results: { readonly reference: Reference<Made>; readonly isOwned: boolean }[] = [];
  private sweepAt = FIRST_SWEEP;

  constructor(what: string, place: string) {
    this.what = what;
    this.place = place;
  }

  add(result: Made): void {
    if (
      this.results.push({ reference: weakly(result), isOwned: ambient.scope !== ambient.scope?.guests }) < this.sweepAt
    )
      return;
    this.sweep();
    this.sweepAt = FIRST_SWEEP + 2 * this.results.length;
  }

  private sweep(): void {
    this.results = this.results.filter(({ reference }) => reference.deref()?.closed === false);
  }

  alive(): { readonly result: Made; readonly isOwned: boolean }[] {
    this.sweep();
    return this.results
      .map(({ reference, isOwned }) => ({ result: reference.deref()!, isOwned }))
      .filter(({ result }) => !hasEnded(result));
  }
}

/** What one combinator is made of. A scope's contents, and a panel's, have rows of their own. */
function partsOf(result: Made): Owned[] {
  return result instanceof Scope && !result.isUsers ? result.everything((inner) => !inner.isUsers) : [];
}

/** Whether it can do nothing more, though it has not been closed. */
function hasEnded(result: Made): boolean {
  if (result instanceof Node) return result.scope?.closed === true;
  if (!(result instanceof Scope) || result.isUsers) return false;
  const parts = partsOf(result);
  const nodes = parts.filter((part) => part instanceof Node);
  if (nodes.length > 0) return nodes.every(({ closed }) => closed);
  return result.pinned && !parts.some((part) => part instanceof Observer);
}

class Records implements Recorder {
  readonly sites = new Map<string, Site>();
  /** The place of the operator that is being applied, until it has made its result. */
  private operatorAt: string | undefined = undefined;

  /** None for what one of our combinators makes for itself. */
  private siteOf(who: string): Site | undefined {
    if (ambient.scope?.isUsers === false) return undefined;
    const what = who.split(" ")[0]!;
    const place = this.operatorAt ?? tracer!.place();
    const key = `${what} ${place}`;
    if (!this.sites.has(key)) this.sites.set(key, new Site(what, place));
    return this.sites.get(key);
  }

  made(who: string, result: Made): void {
    this.siteOf(who)?.add(result);
    this.operatorAt = undefined;
  }

  counted<F extends (...args: never[]) => unknown>(who: string, f: F): F {
    const site = this.siteOf(who);
    return site ? (((...args) => (site.runs++, f(...args))) as F) : f;
  }

  fromHere<F extends (...args: never[]) => unknown>(operator: F): F {
    const place = tracer!.place();
    return ((...args) => {
      this.operatorAt = place;
      try {
        return operator(...args);
      } finally {
        this.operatorAt = undefined;
      }
    }) as F;
  }
}

type Keepers = Map<ReadonlySignal<unknown>, string>;

/** Notes `place` for the signals that `part` has computed at every change. */
function noteKept(keepers: Keepers, part: Owned, place: string): void {
  const node = part instanceof Observer ? part.node : part;
  const watched = node instanceof Node ? node.port?.watched : undefined;
  for (let left = watched ? [watched] : [], signal; (signal = left.pop());) {
    if (keepers.has(signal)) continue;
    keepers.set(signal, place);
    for (const source of sourcesOf(signal)) left.push(source);
  }
}

function rowsOf({ sites }: Records): Inspected[] {
  const found = [...sites.values()].map((site) => ({ site, alive: site.alive() })).filter(({ alive }) => alive.length);
  const keepers: Keepers = new Map();
  for (const { site, alive } of found)
    for (const { result } of alive) for (const part of partsOf(result)) noteKept(keepers, part, site.place);
  const now = currentClock().now();

  return found.map(({ site: { what, place, runs }, alive }) => {
    const results = alive.map(({ result }) => result);
    const gates = results.flatMap(partsOf).filter((part) => part instanceof Gatekeeper);
    const shutFor = gates.reduce((longest, { shutSince = now }) => Math.max(longest, now - shutSince), 0);
    const keptBy = results.map((result) => result instanceof Cell && keepers.get(result.signal)).find(Boolean);
    return {
      what,
      place,
      live: alive.length,
      unowned: alive.filter(({ isOwned }) => !isOwned).length,
      runs,
      ...(gates.length > 0 && { shutFor: Math.round(shutFor) }),
      ...(keptBy && { keptBy }),
    };
  });
}

function startRecording(): Records {
  const records = new Records();
  setRecorder(records);
  return records;
}

/** Pure, so that a bundle which does not import `inspect` keeps no records. */
const records = /* @__PURE__ */ startRecording();

/**
 * Shows the graph, as `Lwt.dump` shows threads: a row for each call of ours in your code whose results are alive, fit
 * for `console.table`. It knows of what has been made in debug mode, and throws if that is off. Looking computes
 * nothing, and keeps nothing alive.
 *
 * Turn debug mode on before the graph is made, with `LWT_DEBUG=1` or `Lwt.setDebug(true)`. Places are exact under Node,
 * and in a page whose bundler keeps the package in files of its own.
 */
export function inspect(): Inspected[] {
  if (tracer) return rowsOf(records);
  throw new Lwt.InvalidArgument(
    "inspect: debug mode is off. Set LWT_DEBUG=1, or call Lwt.setDebug(true) before the graph is made",
  );
}
