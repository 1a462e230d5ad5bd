import { connect, createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { exchange, listening } from "../support/net.js";
import { runProgram, startProgram } from "../support/program.js";
import { randomBytes } from "../support/seed.js";

const RELAY = fileURLToPath(new URL("../../dist/demos/examples/relay.js", import.meta.url));

test("the relay carries both directions, passes a half-close on, and outlives its target", async () => {
  const target = await listening(
    createServer({ allowHalfOpen: true }, (socket) => {
      const chunks: Buffer[] = [];
      socket.on("data", (chunk) => chunks.push(chunk)).on("end", () => socket.end(Buffer.concat(chunks).reverse()));
    }),
  );
  const relay = startProgram([RELAY, "0", "localhost", `${target.address.port}`]);
  await relay.says("\n");
  const address = { host: "127.0.0.1", port: Number(/:(\d+)/.exec(relay.stdout)![1]) };
  const data = randomBytes(2_000_000);
  expect((await exchange(connect(address), data)).reverse().equals(data)).toBe(true);

  await target[Symbol.asyncDispose]();
  for (let round = 0; round < 2; round++) expect(await connect(address).toArray()).toEqual([]);
  await relay.says("relay: E");
});

test("the relay explains its arguments", async () => {
  expect(await runProgram([RELAY, "x"])).toMatchObject({ status: 2, stderr: expect.stringContaining("usage: relay") });
});
