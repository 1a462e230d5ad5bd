/*
 * Random programs make nodes, read, write, flush and dispose from every place, and from every kind of callback. The
 * manual leaves much of the outcome open, so only what must hold of any outcome is checked.
 *
 *     ANYWHERE_RUNS=5000 ANYWHERE_SEED=1000 npx vitest run test/react/anywhere
 */
import { computed, effect, untracked } from "@preact/signals-core";
import { Clock, Lwt } from "lwt-ts";
import { E, S, scope, step } from "lwt-ts/react";
import { expect, test } from "vitest";
import { assertInvariants, presentScope } from "../support/invariants.js";
import { randomFrom } from "../support/random.js";
import { seedOr } from "../support/seed.js";
import { places as plainPlaces } from "../support/steps.js";
import { captureReports } from "../support/threads.js";
import { places } from "./law/places.js";

const runs = Number(process.env.ANYWHERE_RUNS ?? 40);
const firstSeed = Number(process.env.ANYWHERE_SEED ?? seedOr(0));

const OPERATIONS = 30;
/** How many moves one operation may lead to, so that loops end. */
const FUEL = 8;

const PLANNED = new Error("thrown on purpose");
/** A random move may well read the signal whose function it is in. */
const isExpected = (error) => error === PLANNED || error?.message === "Cycle detected";
const count = (n) => n + 1;

const entries: Record<string, (run: () => void) => void> = {
  ...Object.fromEntries(Object.entries(places).map(([where, place]) => [where, (run) => place.enter(run)])),
  "in a step": step,
  "in an event's function": plainPlaces["in a combinator's function"]!,
  "in a signal's function": (run) => S.map(() => untracked(run), S.const(0)).value,
};

/** Gives the moves of a random program, and what they have made. */
function randomProgram(seed: number, log: string[]) {
  const below = randomFrom(seed);
  const pick = (items) => items[below(items.length)];
  const [events, signals, paced, scopes, enders, writers, roots, ledgers]: any[][] = Array.from(
    { length: 8 },
    () => [],
  );
  let fuel = 0;
  let depth = 0;

  function move() {
    if (fuel <= 0) return;
    fuel--;
    const name = pick(names);
    log.push("  ".repeat(++depth) + name);
    try {
      moves[name]();
    } catch (error) {
      if (!isExpected(error)) throw error;
    } finally {
      depth--;
    }
  }

  /** A callback that may make a move, or throw, and gives its last argument. */
  const meddler =
    (who) =>
    (...values) => {
      if (fuel > 0 && below(2) === 0) {
        log.push(`${"  ".repeat(depth + 1)}in ${who}:`);
        untracked(move);
        if (below(10) === 0) throw PLANNED;
      }
      return values.at(-1);
    };

  function owned(make, options?) {
    const made = scope(() => (roots.push(presentScope()), make()), options);
    scopes.push(made);
    return made.value;
  }

  const event = (made) => void events.push(made);
  const signal = (made) => void signals.push(made);
  const pace = (module, made) => (paced.push(() => module.flush(made)), made);
  const gate = () => pick([50, () => Lwt.sleep(50), () => (meddler("a gate")(), Lwt.sleep(50))]);
  const fold = () => S.fold(count, 0, pick(events));

  /** A batch that must give all that it is sent. No other scope owns it, so it is never ended without a flush. */
  function openLedger() {
    if (presentScope()) return;
    const [items, send] = E.create<number>();
    const [sent, heard]: number[][] = [[], []];
    const flush = below(2) === 0;
    const made = scope(
      () => {
        const batches = E.batch(1000, items);
        E.notify((batch) => heard.push(...batch), batches);
        return batches;
      },
      { flush },
    );
    roots.push(items);
    let sending = 0;
    const ledger = {
      sent,
      heard,
      isOpen: true,
      send() {
        if (!ledger.isOpen) return;
        sending++;
        try {
          send(sent.push(sent.length) - 1);
        } finally {
          sending--;
        }
      },
      flush: () => E.flush(made.value),
      end() {
        // A send first finishes earlier writes, whose callbacks come before its item does.
        if (sending > 0) return;
        ledger.isOpen = false;
        if (!flush) ledger.flush();
        made.close();
      },
    };
    ledgers.push(ledger);
  }

  const write = () => pick(writers)(below(4));
  const moves = {
    "E.create"() {
      const [made, send] = E.create();
      event(made);
      writers.push(send);
    },
    "S.create"() {
      const [made, set] = S.create(0);
      signal(made);
      writers.push(set);
    },
    "E.map": () => event(E.map(meddler("E.map"), pick(events))),
    "E.fold": () => event(owned(() => E.fold(meddler("E.fold"), 0, pick(events)))),
    "E.once": () => event(owned(() => E.once(pick(events)))),
    "E.merge": () => event(E.merge(meddler("E.merge"), 0, [pick(events), pick(events)])),
    "E.switch"() {
      const choices = [pick(events), pick(events)];
      event(
        owned(() =>
          E.switch(
            choices[0],
            E.map(() => pick(choices), pick(events)),
          ),
        ),
      );
    },
    "a paced event": () => event(owned(() => pace(E, pick([E.limit, E.debounce, E.batch])(gate(), pick(events))))),
    "a paced signal": () => signal(owned(() => pace(S, pick([S.limit, S.debounce])(gate(), pick(signals))))),
    "S.changes": () => event(owned(() => S.changes(pick(signals)))),
    "S.map": () => signal(S.map(meddler("S.map"), pick(signals))),
    "S.fold": () => signal(owned(() => S.fold(meddler("S.fold"), 0, pick(events)))),
    "S.bind"() {
      // Chosen now, since a panel that counts the changes of its own bind would never settle.
      const counted = pick(events);
      signal(owned(() => S.bind(pick(signals), () => (meddler("S.bind")(), S.fold(count, 0, counted)))));
    },
    "read an S.map that makes a fold": () => S.map(() => owned(fold), pick(signals)).value,
    "read a computed that makes a fold": () => computed(() => owned(fold).value).value,
    read: () => pick(signals).value,
    "E.notify": () => owned(() => E.notify(meddler("E.notify"), pick(events))),
    "S.notify": () => owned(() => S.notify(meddler("S.notify"), pick(signals))),
    effect() {
      const [input, react] = [pick(signals), meddler("an effect")];
      enders.push(effect(() => void react(input.value)));
    },
    scope: () => owned(() => (move(), move())),
    "scope with flush": () => owned(() => (move(), move()), { flush: true }),
    "scope with onError"() {
      const react = meddler("onError");
      owned(() => (move(), move()), { onError: (error) => (isExpected(error) ? react() : Lwt.fail(error)) });
    },
    dispose: () => pick(scopes)?.dispose(),
    close: () => pick(scopes)?.close(),
    "E.stop": () => E.stop(pick(events)),
    flush: () => pick(paced)?.(),
    write,
    "write twice": () => (write(), write()),
    "write, move and write": () => (write(), move(), write()),
    "go elsewhere"() {
      const where = pick(Object.keys(entries));
      log.push(`${"  ".repeat(depth + 1)}${where}:`);
      entries[where]!(() => (move(), move()));
    },
    "open a ledger": openLedger,
    "send to a ledger": () => pick(ledgers).send(),
    "flush a ledger": () => pick(ledgers).flush(),
    "send to a ledger and end it"() {
      const ledger = pick(ledgers);
      ledger.send();
      ledger.end();
    },
  };
  const names = [...Object.keys(moves), ...Array(4).fill(["write", "send to a ledger"]).flat()];

  moves["E.create"]();
  moves["S.create"]();
  openLedger();

  return {
    ledgers,
    roots: () => [...roots, ...events, ...signals],
    operate(enter) {
      fuel = FUEL;
      try {
        enter(() => (move(), move()));
      } catch (error) {
        if (!isExpected(error)) throw error;
      }
    },
    /** Ends all that was made. Callbacks make no more moves. */
    end() {
      fuel = 0;
      for (const end of enders) end();
      for (const ledger of ledgers) ledger.end();
      for (const made of scopes) made.dispose();
    },
  };
}

function play(seed: number, enter, log: string[]) {
  using clock = Clock.virtual();
  using reports = captureReports();
  const [witness, setWitness] = S.create(-1);
  const heard: number[] = [];
  using _notifier = S.notify((value) => heard.push(value), witness);
  const program = randomProgram(seed, log);
  const check = () => {
    assertInvariants(program.roots());
    for (const error of reports.errors.splice(0)) if (!isExpected(error)) throw error;
    for (const ledger of program.ledgers.filter(({ isOpen }) => !isOpen))
      if (ledger.heard.toSorted((a, b) => a - b).join() !== ledger.sent.join())
        expect.fail(`A flushed batch was sent [${ledger.sent}], and gave [${ledger.heard}]`);
  };
  try {
    for (let i = 0; i < OPERATIONS; i++) {
      log.push(`operation ${i}`);
      program.operate(enter);
      check();
      heard.length = 0;
      setWitness(i);
      if (heard.join() !== `${i}`) expect.fail(`The witness was set to ${i}, and its notifier heard [${heard}]`);
      if (i % 3 === 2) clock.advance(30);
      check();
    }
  } finally {
    program.end();
  }
  check();
}

test.each(Object.keys(entries).map((where, index) => [where, index] as const))(
  "whatever is done %s, the graph comes to rest, a set is heard at once, and a flushed batch loses nothing",
  { timeout: 60_000 + 100 * runs },
  (where, index) => {
    const failures: string[] = [];
    for (let seed = firstSeed; seed < firstSeed + runs && failures.length === 0; seed++) {
      const log: string[] = [];
      try {
        play(seed * 100 + index, entries[where], log);
      } catch (error) {
        failures.push([`ANYWHERE_SEED=${seed}`, ...log.slice(-30), (error as Error).stack].join("\n"));
      }
    }
    expect(failures.join()).toBe("");
  },
);
