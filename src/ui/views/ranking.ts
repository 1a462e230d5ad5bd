/*
 * Items in an order, sorted only as far as they are read. It is a quicksort that stops as soon as the place that is asked for is
 * settled, and remembers what it has settled. So a screenful costs a few passes over the items, wherever it lies.
 */
import type { Rows } from "./bookmark.js";

export type Rank = number | string | bigint;

let lots = 1;

/** A number below `count`. It is not from `Math.random`, which a program may have seeded or replaced. */
function lot(count: number): number {
  return (lots = (lots * 48_271) % 2_147_483_647) % count;
}

function isUnranked(rank: Rank): boolean {
  return rank === undefined || Number.isNaN(rank);
}

export class Ranking<T> implements Rows<T> {
  readonly length: number;
  private readonly items: readonly T[];
  private readonly ranks: readonly Rank[];
  private readonly isDescending: boolean;
  /** For each place, the index of an item. */
  private readonly order: Uint32Array;
  /** 1 at each place that has its item, with all earlier items before it and all later ones after. */
  private readonly settled: Uint8Array;

  constructor(items: readonly T[], by: (item: T) => Rank, isDescending: boolean) {
    // A copy, since the array may be changed in place before we are done with it.
    this.items = items.slice();
    this.ranks = items.map((item) => by(item));
    this.isDescending = isDescending;
    this.length = items.length;
    this.order = new Uint32Array(items.length);
    for (let index = 0; index < items.length; index++) this.order[index] = index;
    this.settled = new Uint8Array(items.length);
  }

  at(place: number): T | undefined {
    if (!(place >= 0 && place < this.length)) return undefined;
    if (!this.settled[place]) this.settle(place);
    return this.items[this.order[place]!];
  }

  placesOf(wanted: unknown, key: (item: T) => unknown): number[] | undefined {
    const isWanted = (item: T): boolean => Object.is(key(item), wanted);
    const index = this.items.findIndex(isWanted);
    if (index < 0) return [];
    if (this.items.findLastIndex(isWanted) !== index) return undefined;
    let place = 0;
    for (let other = 0; other < this.length; other++) if (this.precedes(other, index)) place++;
    return [place];
  }

  /** Equal items keep their order, and those whose rank is no number go last. */
  private precedes(one: number, other: number): boolean {
    const a = this.ranks[one]!;
    const b = this.ranks[other]!;
    if (a < b) return !this.isDescending;
    if (a > b) return this.isDescending;
    return isUnranked(a) === isUnranked(b) ? one < other : isUnranked(b);
  }

  private settle(place: number): void {
    const { settled } = this;
    let start = settled.lastIndexOf(1, place) + 1;
    let end = settled.indexOf(1, place);
    if (end < 0) end = this.length;
    while (!settled[place]) {
      const pivot = this.partition(start, end);
      settled[pivot] = 1;
      if (pivot < place) start = pivot + 1;
      else end = pivot;
    }
  }

  /** Moves one of the items from `start` to `end` to its place, and gives that. It is drawn by lot, so no order of items is slow. */
  private partition(start: number, end: number): number {
    const { order } = this;
    const drawn = start + lot(end - start);
    const pivot = order[drawn]!;
    order[drawn] = order[start]!;
    let last = start;
    for (let place = start + 1; place < end; place++) {
      const index = order[place]!;
      if (!this.precedes(index, pivot)) continue;
      order[place] = order[++last]!;
      order[last] = index;
    }
    order[start] = order[last]!;
    order[last] = pivot;
    return last;
  }
}
