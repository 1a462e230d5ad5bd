// The library as a world, for one way of writing and one place.
import { computed, effect, signal, untracked } from "@preact/signals-core";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { assertInvariants, presentScope } from "../../support/invariants.js";
import { captureReports } from "../../support/threads.js";
import type { Place } from "./places.js";
import type { Listener, Source, World } from "./play.js";
import { isEvent, type How } from "./program.js";

export const writers = ["send and set", "a step around each write", "subjects and raw writes"] as const;
export type Writer = (typeof writers)[number];

const observers: Record<How, (node, listener: Listener) => () => void> = {
  notify(node, { onValue }) {
    const notifier = ("peek" in node ? S : E).notify(onValue, node);
    return () => notifier.disable();
  },
  subscribe(node, { onValue, onEnd }) {
    // A subject's own subscribers are no observers of ours.
    const event = node instanceof Subject ? E.select([node]) : node;
    const subscription = event.subscribe({ next: onValue, complete: onEnd });
    return () => subscription.unsubscribe();
  },
  "loop on E.next"(node, { onValue, onEnd }) {
    const loop = Lwt.gen(function* () {
      for (;;) onValue(yield* E.next<number>(node));
    });
    Lwt.onFailure(loop, (error) => error instanceof Lwt.Canceled || onEnd());
    return () => Lwt.cancel(loop);
  },
  effect: (node, { onValue }) =>
    effect(() => {
      const { value } = node;
      untracked(() => onValue(value));
    }),
};

export function realWorld(
  writer: Writer,
  place: Place,
): World & Disposable & { end(): number; assertInvariants(): void } {
  const clock = Clock.virtual();
  const reports = captureReports();
  const cleanups: (() => void)[] = [];
  /** The scopes and events from which all the nodes can be reached. */
  const roots: unknown[] = [];
  let running: "operation" | "observer" | "effect" | undefined;

  function runAs(who: typeof running, body: () => void) {
    const outer = running;
    running = who;
    try {
      body();
    } finally {
      running = outer;
    }
  }

  let heldSets: (() => void)[] | undefined;

  function makeHeldSets() {
    const sets = heldSets?.splice(0) ?? [];
    if (sets.length > 0) step(() => sets.forEach((set) => set()));
  }

  /** Puts each run of sets in a `step`, as an effect must that is made where `isInBatch`. */
  function mergingSets(body: () => void) {
    heldSets = [];
    body();
    makeHeldSets();
    heldSets = undefined;
  }

  function owned<T>(make: () => T) {
    const made = scope(() => (roots.push(presentScope()), make()));
    cleanups.push(() => made.dispose());
    return made;
  }

  function ours(name: string, initial: number): Source {
    const [node, write] = isEvent(name) ? E.create<number>() : S.create(initial);
    if (isEvent(name)) roots.push(node);
    return {
      node,
      write(value) {
        if (heldSets && !isEvent(name)) return void heldSets.push(() => write(value));
        makeHeldSets();
        if (writer !== "send and set" && running !== "effect") step(() => write(value));
        else write(value);
      },
      stop: () => (isEvent(name) ? E : S).stop(node as never),
    };
  }

  function subject(): Source {
    const node = new Subject<number>();
    // A subject that nothing needs is not subscribed, and its `next` would be no step.
    owned(() => E.keep(node));
    return { node, write: (value) => node.next(value), stop: () => node.complete() };
  }

  function rawSignal(initial: number): Source {
    const node = signal(initial);
    let stopped = false;
    const write = (value: number, isLast?: boolean) => {
      const assign = () => {
        if (!stopped) node.value = value;
      };
      // An observer may run inside Preact's batch, where nothing of ours can come between two raw writes.
      const inObserver = running === "observer" || (running === "operation" && place.isObserver);
      if (inObserver && !isLast) step(assign);
      else assign();
    };
    return { node, write, stop: () => void (stopped = true) };
  }

  /** Ends all that was made, and gives the number of sleeps that are left. */
  function end() {
    while (cleanups.length > 0) cleanups.pop()!();
    return clock.pending();
  }

  return {
    E: { ...E, keep: (event) => owned(() => E.keep(event)) },
    S: { ...S, keep: (node) => owned(() => S.keep(node)) },
    computed,
    step(changes) {
      makeHeldSets();
      const outer = heldSets;
      heldSets = undefined;
      step(changes);
      heldSets = outer;
    },
    scope: owned,
    source(name, initial) {
      if (writer !== "subjects and raw writes") return ours(name, initial);
      return isEvent(name) ? subject() : rawSignal(initial);
    },
    observe(how, node, listener) {
      let isFirstRun = how === "effect";
      const act = (value) =>
        isFirstRun && place.isInBatch ? mergingSets(() => listener.onValue(value)) : listener.onValue(value);
      const onValue = (value) => runAs(how === "effect" ? how : "observer", () => act(value));
      cleanups.push(observers[how](node, { ...listener, onValue }));
      isFirstRun = false;
      return cleanups.at(-1)!;
    },
    flush: (node) => ("peek" in node ? S : E).flush(node),
    beforeNested() {},
    assertInvariants: () => assertInvariants(roots),
    read: (node) => node.value,
    peek: (node) => void node.peek(),
    now: () => clock.now(),
    sleep: (ms, value) => Lwt.map(() => value, Lwt.sleep(ms)),
    advance: (ms) => clock.advance(ms),
    perform: (operation) => place.enter(() => runAs("operation", operation)),
    reports: () => reports.errors.splice(0),
    end,
    [Symbol.dispose]() {
      using _clock = clock;
      using _reports = reports;
      end();
    },
  };
}
