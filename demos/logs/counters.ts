/*
 * Counters whose size does not depend on the input.
 *
 * Paths are counted without their query, by their first 1,000 characters. Past 2,000 distinct ones, the rare are
 * forgotten, but for the 250 with the most errors, and one that comes back starts its figures afresh. Clients are
 * counted in the same way.
 */
import { Account, type Outcome } from "./account.js";
import { byErrors, countErrors, type PathRow, type Series } from "./snapshot.js";

const LONGEST_TEXT = 1000;

/** A short copy of `text`, to keep. In V8 a slice holds on to all that it was cut from: here, a whole read. */
export function detach(text: string, longest = LONGEST_TEXT): string {
  // Slicing a concatenation first flattens it into a string of its own.
  return ` ${text.length > longest ? `${text.slice(0, longest - 1)}…` : text}`.slice(1);
}

interface Entry {
  readonly path: string;
  readonly account: Account;
  /** How often the path may have come before it got its entry. */
  readonly missed: number;
}

const NO_OUTCOME: Outcome = { status: 0, bytes: undefined, latency: undefined };

/**
 * The most frequent of any number of paths, by the Space-Saving sketch with evictions in batches. Counts are exact up to
 * `2 * kept` distinct paths. After that a count is never too high, and is too low by at most one in `kept` of all requests.
 */
export class TopPaths {
  private readonly kept: number;
  private entries = new Map<string, Entry>();
  private missed = 0;

  constructor(kept = 1000) {
    this.kept = kept;
  }

  add(text: string, outcome = NO_OUTCOME): void {
    const entry = this.entries.get(text.length > LONGEST_TEXT ? detach(text) : text);
    if (entry) return entry.account.add(outcome);
    if (this.entries.size === 2 * this.kept) this.evict();
    const path = detach(text);
    this.entries.set(path, { path, account: new Account(outcome), missed: this.missed });
  }

  top(length: number): PathRow[] {
    const ranked = [...this.entries.values()].sort((a, b) => b.account.requests - a.account.requests);
    return ranked
      .slice(0, length)
      .map(({ path, account }) => ({ path, count: account.requests, figures: account.figures() }));
  }

  private evict(): void {
    const entries = [...this.entries.values()];
    const most = ({ account, missed }: Entry): number => account.requests + missed;
    this.missed = Float64Array.from(entries.map(most)).sort()[this.kept - 1]!;
    // A rare path that fails is what an operator looks for, so the worst of those stay too.
    const failing = entries
      .filter((entry) => most(entry) <= this.missed && countErrors(entry.account) > 0)
      .sort((a, b) => byErrors(a.account, b.account))
      .slice(0, this.kept >> 2);
    this.entries = new Map();
    for (const entry of entries) if (most(entry) > this.missed) this.entries.set(entry.path, entry);
    for (const entry of failing) this.entries.set(entry.path, entry);
  }
}

/** How many seconds a `Timeline` remembers. */
export const WINDOW = 300;

const NO_COUNTS = { counts: 0, clientErrors: 0, serverErrors: 0 };

/** Makes each of the series in the same way. */
export function eachSeries(make: (name: keyof Series) => readonly number[]): Series {
  return { counts: make("counts"), clientErrors: make("clientErrors"), serverErrors: make("serverErrors") };
}

/** A count for each of the newest seconds. They may come in any order. */
export class Timeline {
  newest = 0;
  private readonly slots = Array.from({ length: WINDOW }, () => ({ second: -1, ...NO_COUNTS }));

  add(second: number, status = 0): void {
    const slot = this.slots[second % WINDOW]!;
    if (second > slot.second) Object.assign(slot, { second }, NO_COUNTS);
    if (second > this.newest) this.newest = second;
    if (second !== slot.second) return;
    slot.counts++;
    if (status >= 500) slot.serverErrors++;
    else if (status >= 400) slot.clientErrors++;
  }

  /** The counts of the `WINDOW` seconds up to `end`, oldest first. */
  counts(end: number): Series {
    const slots = this.slots.map((_, index) => {
      const second = end - WINDOW + 1 + index;
      const slot = this.slots[second % WINDOW];
      return slot?.second === second ? slot : NO_COUNTS;
    });
    return eachSeries((name) => slots.map((slot) => slot[name]));
  }
}

/** Requests from the second `start` up to `end`. Each count is of `step` seconds, from a multiple of that. */
export interface SpanCounts extends Series {
  readonly start: number;
  readonly end: number;
  readonly step: number;
}

const BINS = 2048;

/** Counts over any length of time, in any order. When the bins no longer reach, they become twice as long. */
export class Span {
  private first = Infinity;
  private last = -Infinity;
  private step = 1;
  /** Rings: bin `n`, which starts at the second `n * step`, is at `n % BINS`. */
  private readonly bins = {
    counts: new Float64Array(BINS),
    clientErrors: new Float64Array(BINS),
    serverErrors: new Float64Array(BINS),
  };

  get isEmpty(): boolean {
    return this.first > this.last;
  }

  add(second: number, status = 0): void {
    if (second < this.first || second > this.last) {
      const [first, last] = [Math.min(this.first, second), Math.max(this.last, second)];
      while (this.binOf(last) - this.binOf(first) >= BINS) this.widen();
      [this.first, this.last] = [first, last];
    }
    const at = this.binOf(second) % BINS;
    this.bins.counts[at]!++;
    if (status >= 400) this.bins[status >= 500 ? "serverErrors" : "clientErrors"][at]!++;
  }

  counts(): SpanCounts | undefined {
    if (this.isEmpty) return undefined;
    const from = this.binOf(this.first);
    const places = Array.from({ length: this.binOf(this.last) - from + 1 }, (_, n) => (from + n) % BINS);
    const series = eachSeries((name) => places.map((at) => this.bins[name][at]!));
    return { start: this.first, end: this.last + 1, step: this.step, ...series };
  }

  private binOf(second: number): number {
    return Math.floor(second / this.step);
  }

  private widen(): void {
    for (const ring of Object.values(this.bins)) {
      const wider = new Float64Array(BINS);
      for (let n = this.binOf(this.first); n <= this.binOf(this.last); n++)
        wider[Math.floor(n / 2) % BINS]! += ring[n % BINS]!;
      ring.set(wider);
    }
    this.step *= 2;
  }
}

/** The mean requests a second in each of `columns` equal parts of a span. A bin on a boundary is shared out. */
export function resample({ start, end, step, counts }: SpanCounts, columns: number): number[] {
  const rates = Array.from({ length: columns }, () => 0);
  const width = (end - start) / columns;
  counts.forEach((count, index) => {
    const edge = (Math.floor(start / step) + index) * step;
    const from = (Math.max(edge, start) - start) / width;
    const to = (Math.min(edge + step, end) - start) / width;
    for (let x = Math.floor(from); x < Math.min(to, columns); x++)
      rates[x]! += (count * (Math.min(to, x + 1) - Math.max(from, x))) / (to - from) / width;
  });
  return rates;
}
