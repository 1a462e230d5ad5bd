// The kernel reports a reset once. Whichever call it tells, the reads that follow must not find a proper end.
import { Lwt } from "lwt-ts";
import { Process, Unix } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { LOOPBACK } from "../support/net.js";
import { checkForLeaks, failureOf } from "../support/unix.js";

checkForLeaks();

const BYTE = new Uint8Array(1);
const READS = {
  read: (fd, buffer) => Unix.read(fd, buffer),
  readv: (fd, buffer) => Unix.readv(fd, [buffer]),
  recv: (fd, buffer) => Unix.recv(fd, buffer),
  recvfrom: (fd, buffer) => Lwt.map(([count]) => count, Unix.recvfrom(fd, buffer)),
};

async function connected(): Promise<Unix.FileDescr[]> {
  await using listener = Unix.socket("PF_INET", "SOCK_STREAM");
  await Unix.bind(listener, LOOPBACK);
  Unix.listen(listener);
  const client = Unix.socket("PF_INET", "SOCK_STREAM");
  await Unix.connect(client, Unix.getsockname(listener));
  return [client, (await Unix.accept(listener))[0]];
}

/** Waits until the kernel knows that the connection is gone, without asking for the reason. */
async function untilLost(fd: Unix.FileDescr): Promise<void> {
  try {
    while (Unix.getpeername(fd)) await Lwt.sleep(1);
  } catch {}
}

/** A socket whose peer has sent four bytes and then reset the connection. */
async function reset(): Promise<Unix.FileDescr> {
  const [near, far] = await connected();
  await Unix.write(far, Buffer.from("sent"));
  await Unix.waitRead(near);
  Unix.setsockopt(far, "SO_LINGER", 0);
  await Unix.close(far);
  await untilLost(near);
  return near;
}

describe.each(["own", "shared"])("on a socket that is %s", (kind) => {
  test.each<[string, (fd: Unix.FileDescr) => unknown]>([
    ["a read", () => {}],
    ["write", (fd) => failureOf(Unix.write(fd, BYTE))],
    ["writev", (fd) => failureOf(Unix.writev(fd, [BYTE]))],
    ["send", (fd) => failureOf(Unix.send(fd, BYTE))],
    ["sendto", (fd) => failureOf(Unix.sendto(fd, BYTE, 0, 1, [], Unix.getsockname(fd)))],
    ["getsockopt", (fd) => Unix.getsockopt(fd, "SO_ERROR")],
    [
      "a write to a dup",
      async (fd) => {
        await using copy = Unix.dup(fd);
        await failureOf(Unix.write(copy, BYTE));
      },
    ],
  ])("if %s is told of a reset, reads give what arrived and then fail, every time", async (_, tell) => {
    await using fd = await reset();
    if (kind === "shared") await Process.exec(["true"], { stdin: fd });
    await tell(fd);
    for (const read of Object.values(READS)) expect(await read(fd, BYTE)).toBe(1);
    for (const [syscall, read] of Object.entries(READS))
      expect(await failureOf(read(fd, BYTE))).toMatchObject({ code: "ECONNRESET", syscall });
    await Unix.waitRead(fd);
    await using copy = Unix.dup(fd);
    expect(await failureOf(Unix.read(copy, BYTE))).toMatchObject({ code: "ECONNRESET" });
  });
});

test("a peer that ended properly has still done so after a write to it has failed", async () => {
  const [near, far] = await connected();
  await Unix.close(far);
  await Unix.waitRead(near);
  await Unix.write(near, BYTE);
  await untilLost(near);
  expect(await failureOf(Unix.write(near, BYTE))).toMatchObject({ code: "EPIPE" });
  expect(await Unix.read(near, BYTE)).toBe(0);
  await Unix.close(near);
});

test("a connection that was refused does not read as ended", async () => {
  await using deaf = Unix.socket("PF_INET", "SOCK_STREAM");
  await Unix.bind(deaf, LOOPBACK);
  await using fd = Unix.socket("PF_INET", "SOCK_STREAM");
  await failureOf(Unix.connect(fd, Unix.getsockname(deaf)));
  expect(await failureOf(Unix.read(fd, BYTE))).toMatchObject({ code: "ECONNREFUSED" });
});

test("a refused datagram does not spoil an empty one that comes later", async () => {
  await using near = Unix.socket("PF_INET", "SOCK_DGRAM");
  await using far = Unix.socket("PF_INET", "SOCK_DGRAM");
  await Lwt.join([Unix.bind(near, LOOPBACK), Unix.bind(far, LOOPBACK)]);
  await Unix.connect(near, Unix.getsockname(far));
  // While it listens only to itself, it refuses the others.
  await Unix.connect(far, Unix.getsockname(far));
  await Unix.send(near, BYTE);
  expect(await failureOf(Unix.recv(near, BYTE))).toMatchObject({ code: "ECONNREFUSED" });
  await Unix.sendto(far, BYTE, 0, 0, [], Unix.getsockname(near));
  expect(await Unix.recv(near, BYTE)).toBe(0);
});
