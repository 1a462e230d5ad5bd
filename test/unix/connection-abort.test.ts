import { join } from "node:path";
import { Lwt } from "lwt-ts";
import { Io, Ssl } from "lwt-ts/unix";
import { describe, expect, test } from "vitest";
import { authority } from "../support/certificates.js";
import { LOOPBACK } from "../support/net.js";
import { checkForLeaks, failureOf } from "../support/unix.js";

const { ca, issue, cwd } = authority();
const local = issue("localhost", "authority");

checkForLeaks();

const KINDS = {
  async plain(address, handler) {
    const server = await Io.establishServer(address, handler);
    return { server, channels: await Io.openConnection(server.address) };
  },
  async TLS(address, handler) {
    const server = await Ssl.establishServer(address, ({ input, output }) => handler([input, output]), local);
    const { input, output } = await Ssl.openConnection(server.address, { ca, host: "localhost" });
    return { server, channels: [input, output] };
  },
};

describe.each(Object.keys(KINDS))("aborting the output of a %s connection", (kind) => {
  /** The server greets, reads to the end, and replies. `outcome` is how its read went. */
  async function connected(address: object = LOOPBACK) {
    const [outcome, wakener] = Lwt.wait();
    const { server, channels } = await KINDS[kind](address, async ([input, output]) => {
      await Io.writeLine(output, "hello");
      Lwt.wakeup(wakener, await Io.read(input).catch((error) => error.code));
      await Io.write(output, "reply")
        .then(() => Io.flush(output))
        .catch(() => {});
      await Io.abort(output);
    });
    const [input, output] = channels;
    await Io.readLine(input);
    await Io.write(output, "part").then(() => Io.flush(output));
    const close = () => Io.close(input).then(() => server[Symbol.asyncDispose]());
    return { input, output, outcome, [Symbol.asyncDispose]: close };
  }

  test("sends the end if all has gone, and the reply can be read", async () => {
    await using link = await connected();
    await Io.abort(link.output);
    expect([await link.outcome, await Io.read(link.input)]).toEqual(["part", "reply"]);
  });

  test.each([
    ["buffered", (output) => [Io.write(output, "rest")]],
    ["under way", (output) => [Io.write(output, new Uint8Array(30_000_000))]],
    ["being flushed by close", (output) => [Io.write(output, new Uint8Array(30_000_000)), Io.close(output)]],
  ])("resets it if bytes are %s", async (_, write) => {
    await using link = await connected();
    const reading = failureOf(Io.read(link.input));
    const writing = Promise.allSettled(write(link.output));
    await Io.abort(link.output);
    await writing;
    expect(await link.outcome).toBe("ECONNRESET");
    expect(await reading).toMatchObject({ code: "EBADF" });
  });

  test("leaves the input open in the Unix domain, which has no resets", async () => {
    await using link = await connected({ path: join(cwd, kind) });
    await Lwt.join([Io.write(link.output, "rest"), Io.abort(link.output)]);
    expect(await Io.read(link.input)).toBe("reply");
  });
});
