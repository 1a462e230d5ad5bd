// What both dashboards show. It is plain JSON and small, however long the log is. Its texts are the log's own: show them as text.
import type { Request } from "./formats/request.js";

/** In milliseconds, of the `count` requests that were timed. A percentile is right to within 3%. */
export interface Latency {
  readonly count: number;
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
  readonly max: number;
}

/** How many requests got a 4xx, and how many a 5xx or above. */
export interface Errors {
  readonly clientErrors: number;
  readonly serverErrors: number;
}

/** Of the requests of one path or client. */
export interface Figures extends Errors {
  readonly requests: number;
  readonly bytes: number;
  readonly status: readonly (readonly [code: number, count: number])[];
  readonly latency: Latency | undefined;
}

export interface Row {
  /** The requests that it is ranked by: all, or those with the status that a filter asks for. */
  readonly count: number;
  readonly figures: Figures;
}

export interface PathRow extends Row {
  readonly path: string;
}

/** A request with a status of 400 or more. If its line has no time, it has that of its reading. */
export interface Failure extends Request {
  readonly time: number;
}

/** Requests in equal lengths of time, oldest first: all, and the errors among them. */
export type Series = Readonly<Record<"counts" | keyof Errors, readonly number[]>>;

export interface Snapshot extends Errors {
  /** Where the lines come from, in a few words. */
  readonly source: string;
  readonly requests: number;
  readonly bytes: number;
  /** A count for each status code. */
  readonly status: Readonly<Record<string, number>>;
  /** Requests in each second, oldest first. `end` is the Unix time of the last, in seconds. */
  readonly perSecond: Series & { readonly end: number };
  /** Whether `perSecond` runs up to the present, so that its last second is not over yet. */
  readonly live?: boolean;
  /** Most requested first. */
  readonly topPaths: readonly PathRow[];
  /** Newest first. */
  readonly recentErrors: readonly Failure[];
  readonly latency: Latency | undefined;
  readonly malformed: number;
  readonly firstMalformed?: { readonly source: string; readonly line: number; readonly text: string };
  /** What the operator should know, such as that no line has parsed, or that the input has ended. */
  readonly notice?: string;
}

export function countErrors({ clientErrors, serverErrors }: Errors): number {
  return clientErrors + serverErrors;
}

/** Puts the most 5xx first, and among equals the most 4xx. */
export function byErrors(a: Errors, b: Errors): number {
  return b.serverErrors - a.serverErrors || b.clientErrors - a.clientErrors;
}

/** Puts the highest 95th percentile first, and what was not timed last. */
export function byLatency(a: Figures, b: Figures): number {
  return (b.latency?.p95 ?? -1) - (a.latency?.p95 ?? -1);
}
