import { spawnSync } from "node:child_process";

/** `show(keys)` shows a two-row view of `state`, until "q". `cleanly(body)` has a cleanup that takes a while. */
export function program(body: string): string[] {
  const source = `
    import { Lwt } from "lwt-ts";
    import { S } from "lwt-ts/react";
    import { ReadLine, Text } from "lwt-ts/text";
    import { Ui } from "lwt-ts/ui";
    import { Io, Log, Main, Process } from "lwt-ts/unix";
    const [state, setState] = S.create("ready");
    const view = Ui.focusable((zone) => { zone.text(0, 0, "top"); zone.text(0, 1, "is " + state.value); }, {
      onMouse: ({ action, x, y }) => (action === "press" && setState(x + "," + y), true),
    });
    const show = (keys) => (screen) => screen.show((done) => Ui.keys({ q: () => done(), ...keys }, view));
    const cleanly = (body, last = () => {}) => (screen) => Lwt.finalize(() => body(screen), () =>
      Lwt.bind(Lwt.sleep(20), () => Lwt.map(() => (setState("clean"), last()), Io.printl("cleaned"))));
    ${body}`;
  return ["--input-type=module", "--eval", source];
}

export function piped(body: string, input = "") {
  const { stdout, stderr, status } = spawnSync(process.execPath, program(body), {
    input,
    encoding: "utf8",
    timeout: 30_000,
  });
  return { stdout, stderr, status };
}
