// What a process can run short of for a while: descriptors, and memory.
import { native } from "../addon.js";
import { bufferLimits } from "../builtins.js";
import { hasCode, UnixError } from "../errors.js";
import { sockets } from "../net/calls.js";
import { DOMAINS, TYPES } from "../net/address.js";

/** In milliseconds. */
const LONGEST_PAUSE = 50;

export function lacksDescriptors(error: unknown): boolean {
  return hasCode(error, "EMFILE", "ENFILE");
}

/** Throws, in the name of `syscall` on `path`, if no descriptor is free. */
export function checkForShortage(syscall: string, path: string): void {
  const trial = sockets.socket(DOMAINS.indexOf("PF_UNIX"), TYPES.indexOf("SOCK_STREAM"), 0);
  if (trial >= 0) return void native.close(trial);
  const error = new UnixError(trial, syscall, path);
  if (lacksDescriptors(error)) throw error;
}

/** How long to leave something that no event tells the end of, given the pause before: 0 for none. */
export function nextPause(last: number): number {
  return Math.min(2 * last + 1, LONGEST_PAUSE);
}

/** A buffer of `wanted` bytes, or if there can be none so large, of `needed`. */
export function allocate(wanted: number, needed: number): Buffer {
  try {
    return Buffer.allocUnsafeSlow(Math.min(wanted, Math.max(needed, bufferLimits.MAX_LENGTH)));
  } catch (cause) {
    if (wanted > needed) return allocate(needed, needed);
    throw new RangeError(`Io: there is no room to buffer ${needed} bytes. Read or write them in parts`, { cause });
  }
}
