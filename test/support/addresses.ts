import { Lwt } from "lwt-ts";
import { Unix } from "lwt-ts/unix";
import { onTestFinished, vi } from "vitest";
import * as lookup from "../../src/unix/net/lookup.js";
import { LOOPBACK } from "./net.js";

/** For the rest of the test, every name has `addresses`, ports and all, and the resolver is not asked. */
export function resolveTo(addresses: object[]): void {
  const found = addresses.map((address) => ({ address }));
  const spy = vi.spyOn(lookup, "getaddrinfo").mockReturnValue(Lwt.return(found as never));
  onTestFinished(() => spy.mockRestore());
}

/** An address on the loopback that neither takes nor refuses a connection, since its backlog is full. */
export async function silentListener() {
  const [listener, filler] = [Unix.socket("PF_INET", "SOCK_STREAM"), Unix.socket("PF_INET", "SOCK_STREAM")];
  await Unix.bind(listener, LOOPBACK);
  Unix.listen(listener, 0);
  const address = Unix.getsockname(listener);
  await Unix.connect(filler, address);
  await Unix.waitRead(listener);
  return { address, [Symbol.asyncDispose]: () => Lwt.join([filler, listener].map(Unix.close)).then() };
}
