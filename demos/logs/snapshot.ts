// What both dashboards show. It is plain JSON and small, however long the log is. Its texts are the log's own: show them as text.

export interface Snapshot {
  /** Where the lines come from, in a few words. */
  readonly source: string;
  readonly requests: number;
  readonly bytes: number;
  /** A count for each status code. */
  readonly status: Readonly<Record<string, number>>;
  /** Requests in each second, oldest first. `end` is the Unix time of the last, in seconds. */
  readonly perSecond: { readonly end: number; readonly counts: readonly number[] };
  /** Whether `perSecond` runs up to the present, so that its last second is not over yet. */
  readonly live?: boolean;
  /** Most requested first. */
  readonly topPaths: readonly { readonly path: string; readonly count: number }[];
  /** Requests with a status of 400 or more, newest first. `time` is in Unix milliseconds. */
  readonly recentErrors: readonly {
    readonly time: number;
    readonly client: string;
    readonly method: string;
    readonly path: string;
    readonly status: number;
  }[];
  readonly malformed: number;
  readonly firstMalformed?: { readonly source: string; readonly line: number; readonly text: string };
  /** What the operator should know, such as that no line has parsed, or that the input has ended. */
  readonly notice?: string;
}

/** Whether a row of a table passes what was typed in the filter: each word must be in one of its `fields`. */
export function matches(filter: string, ...fields: (string | number)[]): boolean {
  const text = fields.join(" ").toLowerCase();
  return filter
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
