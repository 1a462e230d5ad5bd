// Ui: a live dashboard of how fast some URLs answer. Try: node dist/demos/examples/health.js http://localhost:3000/
import { Lwt, type Thread } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Ui } from "lwt-ts/ui";

const status = (url: string): Thread<string> =>
  Lwt.fromAbortable((signal) => fetch(url, { method: "HEAD", signal }).then((reply) => `${reply.status}`, String));

const services = process.argv.slice(2).map((url) => {
  const [state, setState] = S.create("waiting");
  const [times, setTimes] = S.create<readonly number[]>([]);
  const watch = Lwt.fn(function* () {
    for (;;) {
      const start = performance.now();
      setState(yield* Lwt.pick([status(url), Lwt.map(() => "no answer", Lwt.sleep(2000))]));
      setTimes([...times.value.slice(-119), performance.now() - start]);
      yield* Lwt.sleep(500);
    }
  });
  return { url, state, times, watch };
});

const table = Ui.table(services, [
  { title: "URL", width: "auto", cell: ({ url }) => url },
  { title: "State", cell: ({ state }) => state.value },
]);
const plot = Ui.plot(services.map(({ url, times }) => ({ name: url, values: times })));
const view = Ui.rows(["auto", Ui.box("Services", table)], Ui.box("Milliseconds", plot), [1, Ui.text("q quits")]);

// Quitting cancels the watchers, and with them their requests.
await Ui.run((screen) =>
  Lwt.pick([screen.show((done) => Ui.keys({ q: () => done() }, view)), ...services.map(({ watch }) => watch())]),
);
