// What the server and the page say to each other. The page answers each patch, and only then gets the next.

/** One host's last minute: its requests a second, and the milliseconds within which 95% of them were served. */
export type Row = { readonly host: string; readonly rps: number; readonly p95: number };

export type Status = { readonly source: "invented" | "Redis"; readonly isLive: boolean; readonly skipped: number };

/** The first patch of a connection is `whole`: it replaces all that the page had. */
export type Patch = Status & { readonly whole: boolean; readonly changed: Row[]; readonly gone: string[] };
