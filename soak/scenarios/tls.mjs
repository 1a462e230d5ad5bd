// A TLS echo server that takes few clients at a time. Honest ones get every byte back, while others give up at any point.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { Lwt } from "lwt-ts";
import { Io, Ssl } from "lwt-ts/unix";
import { dawdle, disturb, persist, range, relayBytes, tally, together } from "../chaos.mjs";

/** A closed connection holds its port for a minute, and a fast machine must not run out of them. */
export const maxRounds = 50;

const REQUEST = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=soak -keyout -";
/** A key and its certificate, which serves as either. */
const pem = execFileSync("openssl", [...REQUEST.split(" "), "-addext", "subjectAltName=IP:127.0.0.1"], {
  stdio: "pipe",
});
const trust = { ca: pem };
const hasLeft = (error) => ["ECONNRESET", "ECONNABORTED", "EPIPE", "ENOTCONN"].includes(error.code);

const echo = Lwt.fn(function* (random, { input, output }) {
  const buffer = Buffer.alloc(1000 + random.size(16));
  for (let count; (count = yield* persist(random, () => Io.readInto(input, buffer))) > 0;)
    yield* Io.writeFrom(output, buffer, 0, count);
});

const clients = [
  function honest(random, address) {
    const talk = ({ input, output }) => relayBytes(random, [input, output], random.bytes(random.size(19)));
    return Ssl.withConnection(address, talk, trust);
  },
  function impatient(random, address) {
    return disturb(random, () => Ssl.withConnection(address, ({ output }) => Io.write(output, "gone"), trust));
  },
  function leavingInFullFlow(random, address) {
    const flood = ({ output }) => Lwt.pick([Io.write(output, random.bytes(random.size(19))), dawdle(random)]);
    return disturb(random, () =>
      Ssl.withConnection(address, (socket) => Lwt.bind(flood(socket), () => Lwt.fail(new Lwt.Canceled())), trust),
    );
  },
  function mute(random, address) {
    return Io.withConnection(address, () => dawdle(random));
  },
];

export default function* tls(random) {
  const maxConnections = 1 + random.below(3);
  let serving = 0;
  function handler(socket) {
    assert.ok(++serving <= maxConnections, "more clients than maxConnections");
    return Lwt.finalize(
      () => echo(random, socket),
      () => Lwt.return(serving--),
    );
  }
  const onError = (error) => assert.ok(hasLeft(error), error);
  const options = { cert: pem, key: pem, maxConnections, onError };
  const server = yield* Ssl.establishServer({ host: "127.0.0.1", port: 0 }, handler, options);
  const visits = range(random.size(3)).map(() => random.among(clients)(random, server.address));
  yield* together(visits);
  yield* Io.shutdownServer(server, { connections: random.among(["wait", "cancel"]) });
  tally("TLS connections", visits.length);
}
