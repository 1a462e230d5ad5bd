// Figures in few characters, for both dashboards.
import { grouped, percent } from "../common/format.js";

/** 0.357 is "0.36ms", and 1687 is "1.7s". At most 6 characters, up to a day. */
export function latency(milliseconds: number): string {
  const [count, unit] = milliseconds < 999.5 ? [milliseconds, "ms"] : [milliseconds / 1000, "s"];
  return `${Number(count.toFixed(count < 1 ? 2 : count < 10 ? 1 : 0))}${unit}`;
}

/** `count` in at most `width` characters, of 5 or more. */
export function fitted(count: number, width: number): string {
  const forms = [grouped(count), `${grouped(count / 1e3)}K`, `${grouped(count / 1e6)}M`];
  return forms.find((form) => form.length <= width) ?? `${grouped(count / 1e9)}G`;
}

/** `count` as a percentage of `all`, which is 0 only for none. */
export function share(count: number, all: number): string {
  return count > 0 && count < all / 2000 ? "<0.1%" : percent(count / (all || 1), 1);
}
