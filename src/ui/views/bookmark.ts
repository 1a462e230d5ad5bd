// Finds an item again after its array has changed.

/** How many neighbours on each side tell equal items apart. */
const CONTEXT = 3;
/** How much further than the nearest equal item to look for one with better neighbours. */
const REACH = 100;

/** Items in an order: an array, or what stands for one. */
export interface Rows<T> {
  readonly length: number;
  at(place: number): T | undefined;
  /** For rows that are costly to go through: the place of the item with this key, none, or `undefined` if there are several. */
  placesOf?(wanted: unknown, key: (item: T) => unknown): number[] | undefined;
}

/** A place in an array. It holds keys and not the array, which may be changed in place. */
export interface Bookmark {
  readonly index: number;
  /** The keys of the item and its neighbours, by their offset from it, nearest first. */
  readonly keys: readonly (readonly [offset: number, key: unknown])[];
}

export function bookmark<T>(items: Rows<T>, index: number, key: (item: T) => unknown): Bookmark {
  const offsets = [0];
  for (let distance = 1; distance <= CONTEXT; distance++) offsets.push(distance, -distance);
  const present = offsets.filter((offset) => index + offset >= 0 && index + offset < items.length);
  return { index, keys: present.map((offset) => [offset, key(items.at(index + offset)!)]) };
}

/**
 * Where the marked item is now; if it has gone, its nearest neighbour, which was `offset` from it; or else the old index. The search goes outward, so it
 * costs as much as the item has moved, and reads all of `items` only for one that has gone.
 */
export function find<T>(
  items: Rows<T>,
  { index, keys }: Bookmark,
  key: (item: T) => unknown,
): { at: number; offset: number } {
  const { length } = items;
  const start = Math.max(0, Math.min(index, length - 1));
  const holds = (at: number, wanted: unknown): boolean =>
    at >= 0 && at < length && Object.is(key(items.at(at)!), wanted);
  for (const [offset, wanted] of keys) {
    const places = items.placesOf?.(wanted, key);
    if (places?.length === 0) continue;
    if (places) return { at: places[0]!, offset };
    let best = { at: -1, score: 0 };
    let limit = Math.max(start, length - 1 - start);
    // The steps are 0, 1, -1, 2, -2...
    for (let step = 0; step <= limit; step = step > 0 ? -step : 1 - step) {
      const at = start + step;
      if (!holds(at, wanted)) continue;
      const score = keys.filter(([other, its]) => holds(at - offset + other, its)).length;
      if (score === keys.length) return { at, offset };
      if (score > best.score) best = { at, score };
      limit = Math.min(limit, Math.abs(step) + REACH);
    }
    if (best.at >= 0) return { at: best.at, offset };
  }
  return { at: start, offset: 0 };
}
