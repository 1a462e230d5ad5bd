// Reaching a host that has several addresses, some of which may be silent: "Happy Eyeballs", RFC 8305.
import { Lwt } from "../../lwt/index.js";
import { afterCancel, ignoreFailure, realTimeline, reject, resolve, sleeping, unit } from "../../lwt/internal.js";
import type { Thread } from "../../lwt/internal.js";
import { lacksDescriptors } from "../io/shortage.js";
import type { FileDescr } from "../sys/descriptor.js";
import { domainOf, type Address } from "./address.js";
import { socket } from "./socket.js";

/** How many milliseconds an attempt has to itself. */
const HEAD_START = 250;

/** The resolver's first choice stays first, and the families then take turns. */
function interleave(addresses: readonly Address[]): Address[] {
  const favored = domainOf(addresses[0]!);
  const first = addresses.filter((address) => domainOf(address) === favored);
  const second = addresses.filter((address) => domainOf(address) !== favored);
  return addresses.flatMap((_, index) => [first[index] ?? [], second[index] ?? []].flat());
}

/** The error of the last address, so that its `code` can be tested, made to tell of the others too. */
function summarize(errors: readonly unknown[]): unknown {
  const last = errors.at(-1);
  if (errors.length === 1 || !(last instanceof Error)) return last;
  const others = errors.slice(0, -1);
  const { message, stack } = last;
  const told = others.map((error) => (error instanceof Error ? error.message : String(error))).join("; ");
  last.message = `${message}. The host's other addresses failed too: ${told}`;
  last.stack = stack?.replace(message, () => last.message);
  last.cause = new AggregateError(others, "The other addresses");
  return last;
}

/**
 * A socket for whichever of `addresses` `connect` first succeeds on. Each attempt starts when the one before has had its
 * head start, or one has failed. However it ends, no other socket is left open.
 */
export function race(
  addresses: readonly Address[],
  connect: (fd: FileDescr, address: Address) => Thread<void>,
): Thread<FileDescr> {
  const candidates = interleave(addresses);
  const errors: unknown[] = [];
  const running = new Set<FileDescr>();
  const result = sleeping<FileDescr>({ withdraw: () => afterCancel(stop) });
  let started = 0;
  let timer = unit;

  /** Closing a socket fails its attempt, which by then is no longer `running`. */
  function stop(): void {
    Lwt.cancel(timer);
    for (const fd of running) drop(fd);
  }
  function drop(fd: FileDescr): void {
    running.delete(fd);
    ignoreFailure(fd.inner.close());
  }
  function win(fd: FileDescr): void {
    if (!Lwt.isSleeping(result)) return;
    running.delete(fd);
    stop();
    resolve(result, fd);
  }
  function lose(place: number, error: unknown): void {
    errors[place] = error;
    startNext();
  }
  function startLater(): void {
    if (started < candidates.length) Lwt.onSuccess((timer = realTimeline.sleep(HEAD_START)), startNext);
  }
  function startNext(): void {
    if (!Lwt.isSleeping(result)) return;
    Lwt.cancel(timer);
    const place = started;
    const address = candidates[place];
    if (!address) return running.size > 0 ? undefined : reject(result, summarize(errors));
    let fd: FileDescr;
    try {
      fd = socket(domainOf(address), "SOCK_STREAM");
    } catch (error) {
      // That is no fault of the address, and an attempt that ends frees a descriptor.
      if (lacksDescriptors(error) && running.size > 0) return startLater();
      started++;
      return lose(place, error);
    }
    started++;
    running.add(fd);
    startLater();
    Lwt.onAny(
      Lwt.catch(() => connect(fd, address), Lwt.fail),
      () => win(fd),
      (error) => {
        if (!running.has(fd)) return;
        drop(fd);
        lose(place, error);
      },
    );
  }
  startNext();
  return result;
}
