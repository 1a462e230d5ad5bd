/*
 * The page's graph. Every packet changes the prices, but they are sorted only when the gate lets someone look.
 *
 *   feed --+--> packets --S.collect--> movers --useLimit--> <Movers>
 *          +--> trades ----E.batch--S.fold--> tape --useValue--> <Tape>
 */
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt } from "lwt-ts";
import { animationFrame, E, S, spawn, type Gate } from "lwt-ts/react";
import { feedAt } from "../../common/feed.js";
import { COMPANIES, type Packet, type Trade } from "../protocol.js";

export const MAX_ROWS = 40;

export interface Mover {
  readonly row: number;
  readonly price: number;
  /** Since the opening, as a share of the price then. */
  readonly gain: number;
}

export interface Ledger {
  /** The newest first. */
  readonly latest: readonly Trade[];
  readonly received: number;
  /** How many trades did not follow the one before. */
  readonly gaps: number;
}

/** Each a second. */
export type Rates = Record<"changes" | "sorts" | "frames", number>;

export interface Market {
  readonly movers: ReadonlySignal<readonly Mover[]>;
  readonly tape: ReadonlySignal<Ledger>;
  readonly rates: ReadonlySignal<Rates>;
  readonly isLost: ReadonlySignal<boolean>;
}

/** Shows `counts` about once a second, and starts them again. */
const measure = Lwt.fn(function* (counts: Rates, show: (rates: Rates) => void) {
  for (;;) {
    const start = performance.now();
    for (; performance.now() - start < 1000; counts.frames++) yield* animationFrame();
    const seconds = (performance.now() - start) / 1000;
    show({ changes: counts.changes / seconds, sorts: counts.sorts / seconds, frames: counts.frames / seconds });
    counts.changes = counts.sorts = counts.frames = 0;
  }
});

function rank(prices: readonly number[]): Mover[] {
  return prices
    .map((price, row) => ({ row, price, gain: price / COMPANIES[row]!.open - 1 }))
    .sort((a, b) => b.gain - a.gain)
    .slice(0, MAX_ROWS);
}

/** It comes after the batch, so a trade that was lost, repeated or reordered anywhere on the way counts as a gap. */
function record({ latest, received, gaps }: Ledger, batch: readonly Trade[]): Ledger {
  const before = (index: number): number => (batch[index - 1] ?? latest[0])?.sequence ?? 0;
  return {
    latest: [...batch.toReversed(), ...latest].slice(0, MAX_ROWS),
    received: received + batch.length,
    gaps: gaps + batch.filter(({ sequence }, index) => sequence !== before(index) + 1).length,
  };
}

/** Connects to the feed, until the present scope ends. */
export function openMarket(gate: Gate): Market {
  // A new connection would be to a new market, so there is only the one.
  const [feed, link] = E.connect(feedAt<Packet>("feed"), { attempts: 1, silence: 10_000 });
  const [packets, sendPacket] = E.create<Packet>();
  const [trades, sendTrade] = E.create<Trade>();
  const isLost = S.map(({ state }) => state === "lost", link);
  const counts = { changes: 0, sorts: 0, frames: 0 };
  const [rates, setRates] = S.create({ ...counts });

  const movers = S.collect(
    (prices, { changes }) => {
      for (const [row, price] of changes) prices[row] = price;
    },
    COMPANIES.map(({ open }) => open),
    (prices) => (counts.sorts++, rank(prices)),
    packets,
  );
  const tape = S.fold(record, { latest: [], received: 0, gaps: 0 }, E.batch(gate, trades));

  const receive = (packet: Packet): void => {
    counts.changes += packet.changes.length;
    sendPacket(packet);
    for (const trade of packet.trades) sendTrade(trade);
  };
  // The feed fails when it is lost, which `link` tells the page.
  E.notify(receive, feed, { onError: () => {} });
  void spawn(() => measure(counts, setRates));
  return { movers, tape, rates, isLost };
}
