import { once } from "node:events";
import { connect } from "node:net";
import { Clock, Lwt, Stream } from "lwt-ts";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sendEvents, serveSite } from "../../demos/common/site.js";
import { checkForLeaks } from "../support/unix.js";

const PATIENT = { timeout: 30_000, interval: 5 };
const head = (target: string, ...fields: string[]) => [`GET ${target} HTTP/1.1`, ...fields, "", ""].join("\r\n");
const OWN = "Host: localhost:9000";
const ORIGIN = "Origin: http://localhost:9000";
const handshake = (...fields: string[]) => head("/", "Connection: Upgrade", "Upgrade: websocket", ...fields);

function send({ port }: { port: number }, text: string) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  socket.write(text);
  return socket;
}
const ask = async (site: { port: number }, text: string) => Buffer.concat(await send(site, text).toArray()).toString();

describe("the demos' site", () => {
  checkForLeaks();

  test.each([
    ["our own page", 101, handshake(OWN, ORIGIN)],
    ["another site's page", 403, handshake(OWN, "Origin: http://example.test")],
    ["a page on another port", 403, handshake(OWN, "Origin: http://localhost:9001")],
    ["no page", 403, handshake(OWN)],
    ["a foreign host's own page", 403, handshake("Host: example.test", "Origin: http://example.test")],
    ["two hosts, far apart", 400, handshake(OWN, ORIGIN, ...Array(2100).fill("a:"), "Host: example.test")],
    ["a long head", 431, handshake(OWN, ORIGIN, ...Array(3000).fill("a: b"))],
    ["a POST", 405, handshake(OWN, ORIGIN).replace("GET", "POST")],
    ["another protocol", 400, handshake(OWN, ORIGIN).replace("websocket", "h2c")],
  ])("answers an upgrade by %s with %i", async (_what, status, request) => {
    const upgrade = vi.fn((_request, socket) => socket.end("HTTP/1.1 101 Switching Protocols\r\n\r\n"));
    await using site = await serveSite(0, "nowhere", {}, upgrade);
    expect(await ask(site, request)).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
    expect(upgrade).toHaveBeenCalledTimes(status === 101 ? 1 : 0);
  });

  test("a client that closes its side after asking still gets its file", async () => {
    await using site = await serveSite(0, "demos/ticker/page", {});
    const reply = await send(site, head("/", OWN)).end().toArray();
    expect(Buffer.concat(reply).toString()).toMatch(/^HTTP\/1.1 200 [^]*<\/html>\n$/);
  });

  test("the limits on a head spare an upgraded socket, and disposal cuts it", async () => {
    using clock = Clock.virtual();
    await using site = await serveSite(0, "nowhere", {}, (_request, socket) => {
      socket.write("open");
      socket.pipe(socket);
    });
    const socket = send(site, handshake(OWN, ORIGIN));
    await once(socket, "data");
    clock.advance(60_000);
    let echo = "";
    socket.on("data", (data) => (echo += data)).write("x".repeat(20_000));
    await vi.waitFor(() => expect(echo).toBe("x".repeat(20_000)), PATIENT);
    await Promise.all([once(socket, "close"), site[Symbol.asyncDispose]()]);
  });

  test.each(["the browser leaves", "the site is disposed of"])("a route cleans up when %s", async (when) => {
    let isClean = false;
    const wait = (response) => {
      response.flushHeaders();
      const cleanUp = () => Lwt.map(() => (isClean = true), Lwt.sleep(1));
      return Lwt.finalize(() => Lwt.task()[0], cleanUp);
    };
    await using site = await serveSite(0, "nowhere", { "/wait": wait });
    const socket = send(site, head("/wait", OWN));
    await once(socket, "data");
    if (when === "the browser leaves") await vi.waitFor(() => (socket.destroy(), expect(isClean).toBe(true)), PATIENT);
    else await site[Symbol.asyncDispose]();
    expect(isClean).toBe(true);
  });

  test("a route that fails is told of, and its part does not pass for a whole response", async () => {
    const told = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => told.mockRestore());
    const error = new Error("broken");
    await using site = await serveSite(0, "nowhere", {
      "/part": (response) =>
        sendEvents(
          response,
          Stream.append(
            Stream.ofArray(["1"]),
            Stream.from<string>(() => Lwt.fail(error)),
          ),
        ),
      "/whole": (response) => sendEvents(response, Stream.ofArray(["1"])),
    });
    expect(await ask(site, head("/part", OWN))).toMatch(/data: 1\n\n\r\n$/);
    expect(await ask(site, head("/whole", OWN))).toMatch(/data: 1\n\n\r\n0\r\n\r\n$/);
    expect(told.mock.calls).toEqual([["A request failed:", error]]);
  });
});
