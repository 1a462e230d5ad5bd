// Usage, in this directory: npx -c "node-gyp rebuild" && node main.mjs NEW_DIRECTORY
import { createRequire } from "node:module";
import { Lwt } from "lwt-ts";
import { Io, Main, Unix } from "lwt-ts/unix";

const addon = createRequire(import.meta.url)("./build/Release/example.node");
addon.init(Unix.stubApi());

function mkdir(path, permissions) {
  return Unix.runJob(addon.mkdirJob(path, permissions), { path });
}

function ring() {
  const [rung, wakener] = Lwt.task();
  const notification = Unix.makeNotification(() => Lwt.wakeup(wakener), { once: true });
  Lwt.onCancel(rung, () => Unix.stopNotification(notification));
  addon.ringFromThread(notification.id, 1);
  return rung;
}

const main = Lwt.fn(function* (path) {
  try {
    yield* mkdir(path, 0o755);
    yield* Io.printl("Made the directory");
  } catch (error) {
    yield* Io.eprintl(error.message);
    process.exitCode = 1;
  }
  yield* ring();
  yield* Io.printl("Notified by a C thread");
});

if (process.argv.length === 3) await Main.run(main(process.argv[2]));
else {
  console.error("Usage: node main.mjs NEW_DIRECTORY");
  process.exitCode = 2;
}
