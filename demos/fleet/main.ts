import { Lwt } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Io } from "lwt-ts/unix";
import { WebSocketServer } from "ws";
import { parseFlags, runCommand, usageError } from "../common/cli.js";
import { serveSite } from "../common/site.js";
import { framesOf } from "./frames.js";
import { invented, redis } from "./sources.js";
import { serveViewer } from "./viewer.js";

const HELP = `Usage: npm run fleet -- [--port N] [--redis URL]

Serves a page on 127.0.0.1 with each host's requests a second and p95 over the last
minute, and prints its address. Without --redis, it invents the samples.

  --port N      the port (default 0: any free one)
  --redis URL   take samples such as {"host":"web-1","ms":12.5} from the channel "fleet"
  --help        show this text`;

const MAX_VIEWERS = 2000;

function describe({ state, error }: E.Link): string {
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error; // One for each address of a name.
  return cause instanceof Error ? `Redis: ${state} (${cause.message})` : `Redis: ${state}`;
}

void runCommand("fleet", () =>
  Lwt.gen(function* () {
    const [flags, operands] = parseFlags({ port: { min: 0, max: 65_535, whole: true }, redis: "text" });
    if (flags.help) return yield* Io.printl(HELP);
    if (operands.length > 0) throw usageError(`unexpected argument ${JSON.stringify(operands[0])}`);
    if (flags.redis && !(URL.canParse(flags.redis) && /^rediss?:\/\/[^/]+(\/\d*)?$/.test(flags.redis)))
      throw usageError("--redis needs a URL such as redis://127.0.0.1:6379");

    const source = flags.redis ? yield* Lwt.from(redis(flags.redis)) : invented;
    const [messages, link] = E.connect(source, { silence: 3000, delay: 250, maxDelay: 2000 });
    const isLive = S.map(({ state }) => state === "live" || !flags.redis, link);
    const frames = framesOf(flags.redis ? "Redis" : "invented", messages, isLive);

    // A viewer only ever says "ok". Pongs are off, since they would pile up for one who does not read.
    const sockets = new WebSocketServer({ noServer: true, path: "/rows", maxPayload: 16, autoPong: false });
    const { url } = yield* serveSite(flags.port ?? 0, "dist/demos/fleet/page", {}, (request, socket, head) =>
      sockets.handleUpgrade(request, socket, head, (viewer) => {
        if (sockets.clients.size > MAX_VIEWERS) return viewer.terminate();
        serveViewer(viewer, frames, new URL(request.url!, url).searchParams.get("filter") ?? "");
      }),
    );
    yield* Io.printl(url);

    const news = S.map(describe, link);
    S.notify(console.error, flags.redis ? news : S.const("The samples are invented. For real ones, see --help."));
    yield* Lwt.task()[0];
  }),
);
