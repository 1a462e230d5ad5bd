import { vi } from "vitest";

/** Waits until `check` no longer throws. Vitest's own limit, a second, is too little for a busy machine. */
export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 5 });
