// Counters whose size does not depend on the input.

const LONGEST_TEXT = 200;

/** A short copy of `text`, to keep. In V8 a slice holds on to all that it was cut from: here, a whole read. */
export function detach(text: string): string {
  // Slicing a concatenation first flattens it into a string of its own.
  return ` ${text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text}`.slice(1);
}

/**
 * The most frequent of any number of paths, by the Space-Saving sketch with evictions in batches. Counts are exact up to
 * `2 * kept` distinct paths. After that a count is never too high, and is too low by at most one in `kept` of all requests.
 */
export class TopPaths {
  private readonly kept: number;
  /** `missed` is how often the path may have come before it got its entry. */
  private entries = new Map<string, { readonly path: string; count: number; readonly missed: number }>();
  private missed = 0;

  constructor(kept = 1000) {
    this.kept = kept;
  }

  add(text: string): void {
    const entry = this.entries.get(text.length > LONGEST_TEXT ? detach(text) : text);
    if (entry) {
      entry.count++;
      return;
    }
    if (this.entries.size === 2 * this.kept) this.evict();
    const path = detach(text);
    this.entries.set(path, { path, count: 1, missed: this.missed });
  }

  top(length: number): { path: string; count: number }[] {
    const ranked = [...this.entries.values()].sort((a, b) => b.count - a.count);
    return ranked.slice(0, length).map(({ path, count }) => ({ path, count }));
  }

  private evict(): void {
    const entries = [...this.entries.values()];
    this.missed = Float64Array.from(entries.map(({ count, missed }) => count + missed)).sort()[this.kept - 1]!;
    const survivors = entries.filter(({ count, missed }) => count + missed > this.missed);
    this.entries = new Map(survivors.map((entry) => [entry.path, entry]));
  }
}

/** How many seconds a `Timeline` remembers. */
export const WINDOW = 300;

/** A count for each of the newest seconds. They may come in any order. */
export class Timeline {
  newest = 0;
  private readonly slots = Array.from({ length: WINDOW }, () => ({ second: -1, count: 0 }));

  add(second: number): void {
    const slot = this.slots[second % WINDOW]!;
    if (second > slot.second) Object.assign(slot, { second, count: 0 });
    if (second === slot.second) slot.count++;
    if (second > this.newest) this.newest = second;
  }

  /** The counts of the `WINDOW` seconds up to `end`, oldest first. */
  counts(end: number): number[] {
    return Array.from({ length: WINDOW }, (_, index) => {
      const second = end - WINDOW + 1 + index;
      const slot = this.slots[second % WINDOW];
      return slot?.second === second ? slot.count : 0;
    });
  }
}
