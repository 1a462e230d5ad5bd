// An echo server on loopback. Honest clients get every byte back, while others reset, vanish or give up connecting.
import assert from "node:assert/strict";
import { Lwt } from "lwt-ts";
import { Io, Unix } from "lwt-ts/unix";
import { dawdle, disturb, expectBytes, persist, range, relayBytes, tally, together } from "../chaos.mjs";

/** A closed connection holds its port for a minute, and a fast machine must not run out of them. */
export const maxRounds = 100;

const LOOPBACK = { host: "127.0.0.1", port: 0 };
const isReset = (error) => ["ECONNRESET", "ECONNABORTED", "EPIPE", "ENOTCONN"].includes(error.code);

const echo = Lwt.fn(function* (random, [input, output]) {
  const buffer = Buffer.alloc(1000 + random.size(16));
  for (let count; (count = yield* persist(random, () => Io.readInto(input, buffer))) > 0;) {
    yield* Io.writeFrom(output, buffer, 0, count);
  }
});

const reset = Lwt.fn(function* (random, address) {
  const socket = Unix.socket("PF_INET", "SOCK_STREAM");
  Unix.setsockopt(socket, "SO_LINGER", 0);
  yield* Unix.connect(socket, address);
  yield* disturb(random, () => Unix.write(socket, random.bytes(random.size(17))));
  yield* dawdle(random);
  yield* Unix.close(socket);
  tally("resets");
});

const clients = [
  (random, address) => Io.withConnection(address, (ends) => relayBytes(random, ends, random.bytes(random.size(20)))),
  (random, address) => disturb(random, () => Io.withConnection(address, ([, output]) => Io.write(output, "gone"))),
  reset,
];

/** The other way round: the server resets, and the client must see a true prefix and then the failure. */
const sufferReset = Lwt.fn(function* (random) {
  const listener = Unix.socket("PF_INET", "SOCK_STREAM");
  yield* Unix.bind(listener, LOOPBACK);
  Unix.listen(listener);
  const [[socket], [input, output]] = yield* together([
    persist(random, () => Unix.accept(listener)),
    Io.openConnection(Unix.getsockname(listener)),
  ]);
  const payload = random.bytes(random.size(14));
  const serving = Lwt.gen(function* () {
    yield* Unix.write(socket, payload);
    yield* dawdle(random);
    Unix.setsockopt(socket, "SO_LINGER", 0);
    yield* Unix.close(socket);
  });
  yield* together([serving, Lwt.from(assert.rejects(expectBytes(random, input, payload).then(), isReset))]);
  yield* Lwt.join([Io.close(input), Io.close(output), Unix.close(listener)]);
  tally("resets");
});

export default function* tcp(random) {
  const server = yield* Io.establishServer(LOOPBACK, (channels) => echo(random, channels), {
    onError: (error) => assert.ok(isReset(error), error),
  });
  const visits = range(random.size(4)).map(() => random.among(clients)(random, server.address));
  yield* together([...visits, sufferReset(random)]);
  yield* Io.shutdownServer(server, { connections: random.among(["wait", "cancel"]) });
  tally("connections", visits.length + 1);
}
