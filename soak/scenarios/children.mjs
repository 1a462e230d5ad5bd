// Children echo bytes and lines, are killed, time out or are canceled. Each is reaped by the time its thread ends.
import assert from "node:assert/strict";
import { Lwt, Stream } from "lwt-ts";
import { Io, Process } from "lwt-ts/unix";
import { dawdle, expectItems, isInterruption, numberedLines, range, relayBytes, tally, together } from "../chaos.mjs";

// Long enough never to end by itself, short enough not to linger after a run that failed.
const SLEEPER = ["sleep", "100"];

const refused = (thread, expected) => Lwt.from(assert.rejects(thread.then(), expected));

function cancelSoon(random, thread) {
  Lwt.onSuccess(dawdle(random), () => Lwt.cancel(thread));
  return refused(thread, isInterruption);
}

const fates = [
  function* echoBytes(random) {
    const child = Process.openProcess(["cat"]);
    yield* relayBytes(random, [child.stdout, child.stdin], random.bytes(random.size(19)));
    assert.deepEqual(yield* child.close(), { kind: "Exited", code: 0 });
  },
  function* echoLines(random) {
    const lines = numberedLines(random, random.size(7));
    const echoed = Process.pmapLines(["cat"], lines);
    yield* expectItems(random, () => Stream.get(echoed), lines);
  },
  function* killed(random) {
    const child = Process.openProcessFull(SLEEPER);
    const reading = Io.read(child.stdout);
    const signal = random.among(["SIGKILL", "SIGTERM"]);
    yield* dawdle(random);
    child.kill(signal);
    assert.equal(yield* reading, "");
    assert.deepEqual(yield* child.close(), { kind: "Signaled", signal });
  },
  function* timedOutWithInputUnread(random) {
    const input = random.bytes(random.size(18));
    yield* refused(Process.pmap(SLEEPER, input, { timeout: random.below(10) }), Process.TimedOut);
  },
  function* canceled(random) {
    yield* cancelSoon(random, random.oneIn(2) ? Process.pread(SLEEPER) : Process.exec(SLEEPER));
  },
  function* canceledInConversation(random) {
    let talker;
    const talk = (child) => Io.readLine((talker = child).stdout);
    yield* cancelSoon(random, Process.withProcess(["cat"], talk));
    assert.deepEqual(Lwt.state(talker.status), { kind: "Return", value: { kind: "Signaled", signal: "SIGKILL" } });
  },
  function* releasedInFullFlow() {
    const lines = Process.preadLines(["yes"]);
    assert.deepEqual(yield* Stream.nget(2, lines), ["y", "y"]);
    lines[Symbol.dispose]();
  },
  function* failing(random) {
    const code = 1 + random.below(100);
    const expected = { status: { kind: "Exited", code }, output: "half\n" };
    yield* refused(Process.pread(Process.shell(`echo half; exit ${code}`)), expected);
  },
];

export default function* children(random) {
  const lives = range(random.size(2)).map(() => Lwt.gen(() => random.among(fates)(random)));
  yield* together(lives);
  tally("children", lives.length);
}
