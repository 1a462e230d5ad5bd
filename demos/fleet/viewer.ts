// One viewer. It pulls a frame when it has answered the one before, so while it is stalled nothing is done or queued for it.
//
//     frames --S.map(filter)--S.toStream--> patches
import { promisify } from "node:util";
import type { ReadonlySignal } from "@preact/signals-core";
import { Condition, Lwt, Stream } from "lwt-ts";
import { S, scope, spawn } from "lwt-ts/react";
import type { WebSocket } from "ws";
import type { Frame } from "./frames.js";
import type { Patch, Row } from "./protocol.js";

/** Words that must all hold, as in `web .eu p95>200`. No regular expressions: one could hold up the server for all. */
function parseFilter(text: string): (row: Row) => boolean {
  if (text.length > 100) throw new Error("The filter is over 100 characters");
  const tests = (text.match(/\S+/g) ?? []).map((word): ((row: Row) => boolean) => {
    if (!/[<>]/.test(word)) return ({ host }) => host.includes(word);
    const [, column, sign, bound] = /^(rps|p95)([<>])(\d+(?:\.\d+)?)$/.exec(word) ?? [];
    if (column !== "rps" && column !== "p95") throw new Error("Compare as in rps<5 or p95>100");
    return (row) => (sign === "<" ? row[column] < Number(bound) : row[column] > Number(bound));
  });
  return (row) => tests.every((test) => test(row));
}

function narrow(frame: Frame, matches: (row: Row) => boolean): Frame {
  const rows = new Map<string, Row>();
  for (const row of frame.rows.values()) if (matches(row)) rows.set(row.host, row);
  return { ...frame, rows };
}

function patch(before: Frame | undefined, { rows, ...status }: Frame): Patch {
  const isSame = (row: Row, old?: Row): boolean => row.rps === old?.rps && row.p95 === old.p95;
  const changed = [...rows.values()].filter((row) => !isSame(row, before?.rows.get(row.host)));
  const gone = [...(before?.rows.keys() ?? [])].filter((host) => !rows.has(host));
  return { ...status, whole: !before, changed, gone };
}

const sendPatches = Lwt.fn(function* (socket: WebSocket, frames: ReadonlySignal<Frame>, filter: string) {
  const matches = parseFilter(filter);
  const filtered = S.map((frame) => narrow(frame, matches), frames);
  const answers = Condition.create();
  socket.on("message", () => Condition.signal(answers));
  const views = S.toStream(filtered, { gate: () => Lwt.withTimeout(60_000, () => Condition.wait(answers)) });
  const send = promisify<string, void>(socket.send.bind(socket));
  let shown: Frame | undefined;
  for (;;) {
    const frame = yield* Stream.next(views);
    // Waiting for the socket too holds back a viewer who answers without reading.
    yield* Lwt.from(send(JSON.stringify(patch(shown, frame))));
    shown = frame;
  }
});

/** Whatever fails in the viewer's scope closes its socket, and no other. */
export function serveViewer(socket: WebSocket, frames: ReadonlySignal<Frame>, filter: string): void {
  const drop = (error: unknown): void => {
    viewer.dispose();
    socket.close(1008, (error as Error).message.slice(0, 40)); // A reason may have 123 bytes.
  };
  const viewer = scope(() => spawn(() => sendPatches(socket, frames, filter)), { onError: drop });
  socket.on("error", drop).on("close", () => viewer.dispose());
}
