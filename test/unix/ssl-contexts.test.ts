import { createPrivateKey } from "node:crypto";
import { once } from "node:events";
import tls from "node:tls";
import { Io, Ssl, Unix } from "lwt-ts/unix";
import { expect, test, vi } from "vitest";
import { authority } from "../support/certificates.js";
import { exchange, LOOPBACK } from "../support/net.js";
import { checkForLeaks, failureOf } from "../support/unix.js";
import { eventually } from "../support/waiting.js";

const { ca, issue } = authority();
const [local, other, stranger] = [issue("localhost", "authority"), issue("other.test", "authority"), issue("stranger")];
const host = "localhost";
const context = (options) => ({ secureContext: tls.createSecureContext(options) });

checkForLeaks();

/** Shakes hands, and gives for each side the subject of its peer, or why it failed. */
async function meet(client, server = local) {
  const [near, far] = Unix.socketpair();
  const sides = await Promise.allSettled([Ssl.connect(near, { host, ...client }), Ssl.accept(far, server)]);
  await Promise.all(
    sides.filter((side) => side.status === "fulfilled").map(({ value }) => value[Symbol.asyncDispose]()),
  );
  return sides.map((side) => (side.status === "fulfilled" ? side.value.peerCertificate?.subject : side.reason.code));
}

const UNTRUSTED = "UNABLE_TO_VERIFY_LEAF_SIGNATURE";

test("either side takes a secureContext, and still checks its peer", async () => {
  const server = { ...context({ ...local, ca }), verify: true };
  expect(await meet(context({ ...other, ca }), server)).toEqual(["CN=localhost", "CN=other.test"]);
  expect((await meet(context({ ...stranger, ca }), server))[1]).toBe("DEPTH_ZERO_SELF_SIGNED_CERT");
  expect((await meet(context({ ca: stranger.cert })))[0]).toBe(UNTRUSTED);
  expect((await meet({ ...context({ ca }), host: "other.test" }))[0]).toBe("ERR_TLS_CERT_ALTNAME_INVALID");
});

test("sni may give a secureContext, and must if only a context says which clients to trust", async () => {
  const client = { ...local, ca, host: "other.test" };
  const server = { ...context({ ...local, ca }), verify: true };
  const sni = () => context({ ...other, ca });
  expect(await meet(client, { ...server, sni })).toEqual(["CN=other.test", "CN=localhost"]);
  expect((await meet(client, { ...server, sni: () => other }))[1]).toBe("ERR_SSL");
  expect((await meet(client, { ...server, sni: () => other, verify: false }))[0]).toBe("CN=other.test");
});

test("a secureContext that is none, or comes with options that it would override, is refused", () => {
  const open = (options) => () => Ssl.openConnection({ host, port: 1 }, options);
  for (const secureContext of [null, {}, local]) expect(open({ secureContext })).toThrow(/tls.createSecureContext/);
  for (const [name, value] of Object.entries({ ca, ...local, passphrase: "x", minVersion: "TLSv1.3" }))
    expect(open({ ...context({}), [name]: value })).toThrow(`${name} has no effect beside secureContext`);
});

test("equal options share a context, and the least recently used ones are dropped", async () => {
  using create = vi.spyOn(tls, "createSecureContext");
  const trusting = (padding) => ({ ca: [Buffer.from(`${padding}\n${ca.toString()}`)] });
  await meet(trusting("first"));
  create.mockClear();
  await meet(trusting("first"), { cert: Buffer.from(local.cert), key: Buffer.from(local.key) });
  expect(create).not.toHaveBeenCalled();
  for (const letter of "abc") await meet(trusting(`${letter}\n`.repeat(400_000)));
  expect(create).toHaveBeenCalledTimes(3);
  await meet(trusting("first"));
  expect(create).toHaveBeenCalledTimes(4);
});

test("an array or bytes that are changed in place count as other options", async () => {
  const list = [ca];
  expect((await meet({ ca: list }))[0]).toBe("CN=localhost");
  list[0] = stranger.cert;
  expect((await meet({ ca: list }))[0]).toBe(UNTRUSTED);
  const bytes = Buffer.alloc(2000, "\n");
  ca.copy(bytes);
  expect((await meet({ ca: bytes }))[0]).toBe("CN=localhost");
  stranger.cert.copy(bytes.fill("\n"));
  expect((await meet({ ca: bytes }))[0]).toBe(UNTRUSTED);
});

test("a context is not shared with another passphrase, or after Node's defaults have changed", async () => {
  const key = createPrivateKey(local.key).export({
    type: "pkcs8",
    format: "pem",
    cipher: "aes-128-cbc",
    passphrase: "right",
  });
  expect((await meet({ ca }, { ...local, key, passphrase: "right" }))[0]).toBe("CN=localhost");
  const refusal = await failureOf(Ssl.establishServer(LOOPBACK, vi.fn(), { ...local, key, passphrase: "wrong" }));
  expect(refusal).toBeInstanceOf(Ssl.SslError);
  const newest = { ...local, minVersion: "TLSv1.3" as const };
  expect((await meet({ ca }, newest))[0]).toBe("CN=localhost");
  const { DEFAULT_MAX_VERSION } = tls;
  tls.DEFAULT_MAX_VERSION = "TLSv1.2";
  const [outcome] = await meet({ ca }, newest).finally(() => (tls.DEFAULT_MAX_VERSION = DEFAULT_MAX_VERSION));
  expect(outcome).toMatch(/^(ERR_SSL|ECONNRESET)/);
});

test.each([
  ["equal options", () => ({ ...local, ca })],
  ["one secureContext", () => context({ ...local, ca, sessionIdContext: "both" })],
])("a session from a server that checks nobody does not open one with %s that does", async (_, make) => {
  const [options, onError] = [make(), vi.fn()];
  const handler = vi.fn(({ output }) => Io.write(output, "in"));
  await using lax = await Ssl.establishServer(LOOPBACK, handler, { ...options, verify: false });
  await using strict = await Ssl.establishServer(LOOPBACK, handler, { ...options, verify: true, onError });
  const first = tls.connect({ ...lax.address, ca, servername: host });
  const [[session]] = await Promise.all([once(first, "session"), exchange(first, "")]);
  await exchange(tls.connect({ ...strict.address, ca, servername: host, session }), "").catch(() => {});
  await eventually(() => expect(onError.mock.calls[0][0].code).toBe("ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE"));
  expect(handler).toHaveBeenCalledOnce();
});
