// Where samples come from. Each source is one session of `E.connect`, which starts another if it fails or falls silent.
import { Lwt } from "lwt-ts";
import type { E } from "lwt-ts/react";

/** Invents 2,000 requests a second, on 300 hosts. Every two seconds the oldest host retires, and a new one joins. */
export const invented: E.Session<string> = Lwt.fn(function* (emit) {
  for (let tick = 0; ; tick++) {
    for (let i = 0; i < 200; i++) {
      const id = Math.floor(tick / 20 + 300 * Math.random() ** 1.5);
      const host = `${["web", "api", "db", "cache"][id % 4]}-${id}.${["eu", "us", "asia"][id % 3]}`;
      const typical = id % 89 === 7 ? 180 + (id % 97) : 8 + ((id * 37) % 61);
      emit(JSON.stringify({ host, ms: typical * (0.5 - Math.log(1 - Math.random()) / 2) }));
    }
    yield* Lwt.sleep(100);
  }
});

/** Listens to the channel `fleet`. A quiet broker still answers pings, and a frozen one does not. */
export async function redis(url: string): Promise<E.Session<string>> {
  const { createClient } = await import("redis");
  return async (emit, { alive, signal }) => {
    const client = createClient({ url, socket: { reconnectStrategy: false } });
    let failure: unknown;
    client.on("error", (error) => (failure ??= error));
    signal.addEventListener("abort", () => client.isOpen && client.destroy());
    await client.connect();
    await client.subscribe("fleet", (json) => emit(json));
    while (failure === undefined) {
      await client.ping();
      alive();
      await Lwt.sleep(1000);
    }
    throw failure;
  };
}
