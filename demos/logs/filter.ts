/*
 * What was typed in the filter, as both dashboards read it. It changes neither the totals nor the chart.
 *
 * In the terminal it searches every path and client that is kept, and the last 1,000 errors. On the web page it
 * searches the 100 busiest paths, the 50 that fail most, the 20 slowest, and the last 100 errors.
 */
import type { Failure, Row, Snapshot } from "./snapshot.js";

export interface Filter {
  /** Codes and classes, as "502" and "5xx". A request must have one of them, if there are any. */
  readonly statuses: readonly string[];
  /** In lower case. A row must have them all. */
  readonly words: readonly string[];
}

/** Three digits are a status only if the log has had it, so that "192" still finds an address. */
export function parseFilter(text: string, seen: Snapshot["status"]): Filter {
  const all = text.toLowerCase().match(/\S+/g) ?? [];
  const isStatus = (word: string): boolean => /^\dxx$/.test(word) || (/^\d{3}$/.test(word) && Number(word) in seen);
  return { statuses: all.filter(isStatus), words: all.filter((word) => !isStatus(word)) };
}

function hasWords({ words }: Filter, text: string): boolean {
  const lower = text.toLowerCase();
  return words.every((word) => lower.includes(word));
}

function hasStatus({ statuses }: Filter, code: number): boolean {
  return statuses.some((each) =>
    each.endsWith("x") ? Number(each[0]) === Math.floor(code / 100) : Number(each) === code,
  );
}

/** The rows that pass. If the filter has a status, each counts only its requests with that. */
export function filterRows<R extends Row>(filter: Filter, rows: readonly R[], name: (row: R) => string): readonly R[] {
  const named = filter.words.length > 0 ? rows.filter((row) => hasWords(filter, name(row))) : rows;
  if (filter.statuses.length === 0) return named;
  return named.flatMap((row) => {
    const count = row.figures.status.reduce((sum, [code, each]) => (hasStatus(filter, code) ? sum + each : sum), 0);
    return count > 0 ? [{ ...row, count }] : [];
  });
}

/**
 * Whether it is like `5xx /api`. A client's row does not know its paths, nor a path's its clients, but the recent errors can
 * stand in for them.
 */
export function isAboutErrors({ statuses, words }: Filter): boolean {
  return statuses.length > 0 && words.length > 0 && statuses.every((status) => /^[45]/.test(status));
}

/** The rows that have any of `names`, each counting how often that comes. */
export function countAmong<R extends Row>(names: readonly string[], rows: readonly R[], name: (row: R) => string): R[] {
  const counts = new Map<string, number>();
  for (const each of names) counts.set(each, (counts.get(each) ?? 0) + 1);
  return rows.filter((row) => counts.has(name(row))).map((row) => ({ ...row, count: counts.get(name(row))! }));
}

export function filterErrors(filter: Filter, errors: readonly Failure[]): readonly Failure[] {
  if (filter.statuses.length + filter.words.length === 0) return errors;
  return errors.filter(
    ({ status, method, path, client }) =>
      (filter.statuses.length === 0 || hasStatus(filter, status)) &&
      hasWords(filter, `${status} ${method} ${path} ${client}`),
  );
}
