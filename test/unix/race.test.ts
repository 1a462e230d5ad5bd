import { Lwt } from "lwt-ts";
import { Io } from "lwt-ts/unix";
import { expect, onTestFinished, test, vi } from "vitest";
import { realTimeline } from "../../src/lwt/internal.js";
import { errorNumbers } from "../../src/unix/builtins.js";
import { sockets } from "../../src/unix/net/calls.js";
import { race } from "../../src/unix/net/race.js";
import { resolveTo, silentListener } from "../support/addresses.js";
import { canBindIpv6, LOOPBACK } from "../support/net.js";
import { Canceled, Sleep } from "../support/threads.js";
import { checkForLeaks, failureOf } from "../support/unix.js";

checkForLeaks();
const hasIpv6 = await canBindIpv6();
const NAMED = { host: "localhost", port: 1 };

/** A race in which nothing connects, and both the attempts and the clock are worked by hand. */
function byHand(hosts: string[]) {
  const timers: { ms: number; thread: Lwt.Thread<void>; ring: () => void }[] = [];
  const spy = vi.spyOn(realTimeline, "sleep").mockImplementation((ms) => {
    const [thread, wakener] = Lwt.task<void>();
    timers.push({ ms, thread, ring: () => Lwt.wakeup(wakener, undefined) });
    return thread;
  });
  onTestFinished(() => spy.mockRestore());
  const attempts: any[] = [];
  const result = race(
    hosts.map((host, port) => ({ host, port })),
    (fd, address) => {
      const [thread, wakener] = Lwt.task<void>();
      attempts.push({ ...address, fd, wakener });
      return thread;
    },
  );
  const running = () => timers.filter(({ thread }) => Lwt.isSleeping(thread));
  const open = () => attempts.filter(({ fd }) => fd.inner.state.kind === "open").map(({ port }) => port);
  return { result, attempts, running, open };
}

test("the next attempt starts after 250 ms or a failure, and the first to connect closes the others", async () => {
  const { result, attempts, running, open } = byHand(Array(5).fill("127.0.0.1"));
  expect([open(), running().map(({ ms }) => ms)]).toEqual([[0], [250]]);
  running()[0].ring();
  expect(open()).toEqual([0, 1]);
  Lwt.wakeupExn(attempts[1].wakener, new Error("refused"));
  expect([open(), running().length, Lwt.state(result)]).toEqual([[0, 2], 1, Sleep]);
  Lwt.wakeup(attempts[0].wakener, undefined);
  expect([open(), running(), attempts.length]).toEqual([[0], [], 3]);
  await using winner = await result;
  expect(winner).toBe(attempts[0].fd);
});

test.skipIf(!hasIpv6)("the families take turns, from the resolver's first, and canceling closes all", () => {
  const { result, running, open } = byHand(["::1", "::1", "::1", "127.0.0.1", "127.0.0.1", "::1"]);
  for (let count = 0; count < 4; count++) running()[0].ring();
  expect(open()).toEqual([0, 3, 1, 4, 2]);
  Lwt.cancel(result);
  expect([open(), running(), Lwt.state(result)]).toEqual([[], [], Canceled]);
});

test("an address is not given up for want of a descriptor that an earlier attempt holds", () => {
  const { result, attempts, running, open } = byHand(["127.0.0.1", "127.0.0.1"]);
  using _full = vi.spyOn(sockets, "socket").mockReturnValueOnce(-errorNumbers.EMFILE);
  running()[0].ring();
  expect(open()).toEqual([0]);
  Lwt.wakeupExn(attempts[0].wakener, new Error("timed out"));
  expect(open()).toEqual([1]);
  Lwt.cancel(result);
});

test("a silent address holds nothing up, and a timeout leaves nothing open", async () => {
  await using silent = await silentListener();
  await using server = await Io.establishServer(LOOPBACK, ([, output]) => Io.write(output, "hi"));
  resolveTo([silent.address, server.address]);
  expect(await Io.withConnection(NAMED, ([input]) => Io.read(input))).toBe("hi");
  resolveTo([silent.address, silent.address]);
  expect(await failureOf(Lwt.withTimeout(300, () => Io.openConnection(NAMED)))).toBeInstanceOf(Lwt.Timeout);
});

test("when all addresses fail, the error has the last one's code and names each", async () => {
  const servers = await Lwt.all([1, 2].map(() => Io.establishServer(LOOPBACK, () => Lwt.return())));
  await Lwt.join(servers.map((server) => Io.shutdownServer(server)));
  const [first, last] = servers.map(({ address }) => address);
  resolveTo([first, last]);
  expect(await failureOf(Io.openConnection(NAMED))).toMatchObject({
    name: "UnixError",
    code: "ECONNREFUSED",
    message: expect.stringMatching(new RegExp(`:${last.port}.*other addresses.*:${first.port}`)),
  });
});
