// The axes of the grids under test/react: who starts a step, and from where.
import { batch, effect, signal, untracked, type ReadonlySignal } from "@preact/signals-core";
import { Clock, Lwt } from "lwt-ts";
import { E, S, step } from "lwt-ts/react";
import { Subject } from "rxjs";
import { beforeEach, expect, onTestFinished } from "vitest";
import { assertInvariants } from "./invariants.js";
import { captureReports } from "./threads.js";

export type Source = <T>(initial: T) => [signal: ReadonlySignal<T>, write: (value: T) => void];

export const rawSignal: Source = (initial) => {
  const cell = signal(initial);
  return [cell, (value) => void (cell.value = value)];
};

/** Each way to make a signal that can be written. */
export const sources: Record<string, Source> = {
  "a set": S.create,
  "a raw write": rawSignal,
  "a send": (initial) => {
    const [event, send] = E.create<typeof initial>();
    return [S.hold(initial, event), send];
  },
  "a Subject": (initial) => {
    const subject = new Subject<typeof initial>();
    return [S.hold(initial, subject), (value) => subject.next(value)];
  },
};

/** Each calls `act` once, and has finished with it on return. */
export const places: Record<string, (act: () => void) => void> = {
  "at top level": (act) => act(),
  "in a step": step,
  "in a batch": batch,
  "in an effect": (act) => {
    const trigger = signal(false);
    using _effect = effect(() => {
      if (trigger.value) untracked(act);
    });
    trigger.value = true;
  },
  "in an observer": (act) => {
    const [event, send] = E.create();
    using _notifier = E.notify(act, event);
    send();
  },
  "in a combinator's function": (act) => {
    const [event, send] = E.create();
    using _notifier = E.keep(E.map(act, event));
    send();
  },
};

/** Every source, written from every place. */
export const starts = Object.entries(sources).flatMap(([who, source]) =>
  Object.entries(places).map(([where, from]) => [`${who} ${where}`, source, from] as const),
);

/** What a Preact effect sees of `input`, until the test ends. */
export function drawn<T>(input: ReadonlySignal<T>, then?: (value: T) => void): T[] {
  const seen: T[] = [];
  onTestFinished(
    effect(() => {
      seen.push(input.value);
      then?.(input.value);
    }),
  );
  return seen;
}

export const tick = () => Lwt.sleep(100);

/** Gives each test a virtual clock, and fails it if it leaves a report that it has not taken, or the graph not at rest. */
export function useWorld() {
  const world = {} as { clock: ReturnType<typeof Clock.virtual>; takeReports(): unknown[] };
  beforeEach(() => {
    const reports = captureReports();
    world.clock = Clock.virtual();
    world.takeReports = () => reports.errors.splice(0);
    return () => {
      world.clock[Symbol.dispose]();
      reports[Symbol.dispose]();
      expect(reports.errors).toEqual([]);
      assertInvariants();
    };
  });
  return world;
}
