import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { expect, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import type { Patch } from "../../demos/fleet/protocol.js";
import { startProgram } from "./program.js";

export const MAIN = "dist/demos/fleet/main.js";
export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 30_000, interval: 20 });
export const buildPage = () => void execFileSync(process.execPath, ["scripts/build-fleet.mjs"]);

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function startFleet(...flags: string[]) {
  const program = startProgram([MAIN, ...flags]);
  await program.says("/\n");
  return { program, url: new URL(program.stdout.trim()) };
}

/** A viewer that answers only when it is told to. */
export function connectViewer(url: URL, filter = "", options: WebSocket.ClientOptions = {}) {
  const address = `ws://${url.host}/rows?${new URLSearchParams({ filter })}`;
  const socket = new WebSocket(address, { origin: url.origin, ...options });
  const patches: Patch[] = [];
  let taken = 0;
  socket.on("message", (data: Buffer) => patches.push(JSON.parse(String(data))));
  const ended = new Promise<string>((resolve) => {
    socket.on("error", ({ message }) => resolve(message));
    socket.on("close", (code, reason) => resolve(`${code} ${String(reason)}`.trim()));
  });
  onTestFinished(() => socket.terminate());
  async function next(): Promise<Patch> {
    if (taken === patches.length) await once(socket, "message");
    return patches[taken++]!;
  }
  return { socket, patches, ended, next, answer: () => (socket.send("ok"), next()) };
}
