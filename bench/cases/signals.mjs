import { computed, effect, signal } from "@preact/signals-core";
import * as alien from "alien-signals";
import { S } from "lwt-ts/react";
import { addUp, amongIdle } from "../reactive.mjs";

function diamond(count) {
  let total = 0;
  const [source, set] = S.create(0);
  const both = S.l2(
    (a, b) => a + b,
    S.map((n) => n + 1, source),
    S.map((n) => n * 2, source),
  );
  const notifier = S.notify((value) => (total = addUp(total, value)), both);
  for (let n = 1; n <= count; n++) set(n);
  notifier.disable();
  return total;
}

function preactDiamond(count) {
  let total = 0;
  const source = signal(0);
  const [left, right] = [computed(() => source.value + 1), computed(() => source.value * 2)];
  const both = computed(() => left.value + right.value);
  const stop = effect(() => void (total = addUp(total, both.value)));
  for (let n = 1; n <= count; n++) source.value = n;
  stop();
  return total;
}

function alienDiamond(count) {
  let total = 0;
  const source = alien.signal(0);
  const [left, right] = [alien.computed(() => source() + 1), alien.computed(() => source() * 2)];
  const both = alien.computed(() => left() + right());
  const stop = alien.effect(() => void (total = addUp(total, both())));
  for (let n = 1; n <= count; n++) source(n);
  stop();
  return total;
}

export default [
  {
    title: "signal diamond, unlimited",
    size: 300_000,
    ours: { run: diamond },
    peers: { "bare Preact": { run: preactDiamond }, "alien-signals": { run: alienDiamond } },
  },
  amongIdle("signal diamond", diamond, 300_000),
];
