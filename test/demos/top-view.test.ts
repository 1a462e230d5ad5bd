import { S } from "lwt-ts/react";
import { Ui } from "lwt-ts/ui";
import { expect, onTestFinished, test } from "vitest";
import { showDetails } from "../../demos/top/details.js";
import { startMachine, type Row, type Table } from "../../demos/top/model.js";
import { dashboard } from "../../demos/top/view.js";

function row(pid: number, name: string, more: Partial<Row> = {}): Row {
  const figures = { state: "S", threads: 1, cpu: 0, cpuSeconds: 0, residentBytes: 1 };
  // No real process has this start, so nothing of this machine's is taken for it.
  return { pid, started: -1, parent: 0, isKernel: false, user: "ada", name, command: name, ...figures, ...more };
}

function tableOf(rows: Row[]): Table {
  const processes = new Map(rows.map((each) => [each.pid, each]));
  return { at: 0, load: "0 0 0", uptimeSeconds: 1, processes, rows, window: [] };
}

function open(first: Row[], size = { columns: 80, rows: 24 }) {
  const memory = { total: 1000, used: 250, cached: 100, swapTotal: 10, swapUsed: 1 };
  const counters = { at: 0, cores: [{ name: "0", busy: 0, total: 0 }], memory, received: 0, sent: 0 };
  const [table, setTable] = S.create(tableOf(first));
  const [machine] = S.create(startMachine(counters));
  const scene = { host: "host", machine, table, isPaused: S.create(false)[0], fps: S.create(5)[0], status: "" };
  const idle = { quit() {}, togglePause() {}, changeRate() {}, signal() {}, help() {} };
  const ui = Ui.test(
    (screen) => screen.show(() => dashboard(scene, { ...idle, open: (target) => showDetails(screen, table, target) })),
    size,
  );
  onTestFinished(() => ui[Symbol.dispose]());
  const selected = () => Number(/^│> +(\d+)/m.exec(ui.frame())?.[1]);
  return { ui, selected, setRows: (rows: Row[]) => setTable(tableOf(rows)) };
}

test("at 80 by 24, a command has 32 cells and the table 13 rows", () => {
  const command = `job ${"x".repeat(100)}`;
  const { ui } = open(Array.from({ length: 50 }, (_, index) => row(4_000_000 + index, "job", { command })));
  expect(ui.frame().match(/job x{27,}…/g)).toHaveLength(13);
});

test.each([
  ["node", "/usr/bin/node /srv/app.js", "node /srv/app.js"],
  ["systemd-journal", "/lib/systemd/systemd-journald -q", "systemd-journald -q"],
  ["backup.py", "/usr/bin/python3 backup.py", "backup.py (python3 backup.py)"],
  ["gone", "", "gone"],
])("%s, run as %j, is shown as %j", (name, command, shown) => {
  expect(open([row(1, name, { command })]).ui.frame()).toContain(` S ${shown}  `);
});

test("the kernel's threads are hidden until K, but not their CPU", () => {
  const { ui } = open([row(1, "init"), row(9, "kswapd0", { isKernel: true, cpu: 0.4 })]);
  expect(ui.frame()).toContain("Processes 1; K shows 1 of the kernel at 40%");
  expect(ui.frame()).not.toContain("kswapd0");
  ui.press("K");
  expect(ui.frame()).toMatch(/Processes 2 [^]*kswapd0/);
});

test("the selection stays on the first row until it is moved, and then with its process", () => {
  const ranked = (...pids: number[]) => pids.map((pid, index) => row(pid, "job", { cpu: 1 / (index + 1) }));
  const { ui, selected, setRows } = open(ranked(1, 2, 3));
  setRows(ranked(2, 3, 1));
  expect(selected()).toBe(2);
  ui.press("down");
  setRows(ranked(1, 2, 3));
  expect(selected()).toBe(3);
});

test("P selects the parent, though the filter had left it out", () => {
  const { ui, selected } = open([row(1, "init"), row(2, "shell", { parent: 1 }), row(3, "job", { parent: 2 })]);
  ui.type("/job");
  ui.press("enter");
  expect(ui.frame()).toContain("1 with /job of 3");
  ui.press("P");
  expect(selected()).toBe(2);
});

test("an opened process shows its kin, keeps its command as text, and says when it has ended", () => {
  const job = row(3, "job", { parent: 2, cpu: 1, command: "job \x1b[2J" });
  const others = [row(1, "init", { parent: 2 }), row(2, "shell", { parent: 1 }), row(4, "child", { parent: 3 })];
  const { ui, setRows } = open([job, ...others]);
  ui.press("enter");
  expect(ui.frame()).toMatch(/Parents +2 shell < 1 init [^]*Children +4 child [^]*job ␛\[2J/);
  setRows([...others, { ...job, started: -2, command: "another" }]);
  expect(ui.frame()).toMatch(/State +ended[^]*job ␛\[2J/);
});

test("one line stands for the charts in a small window, and after g", () => {
  const line = /^ CPU .* 0% +Memory .* 25%/m;
  expect(open([], { columns: 40, rows: 12 }).ui.frame()).toMatch(line);
  const { ui } = open([]);
  expect(ui.frame()).not.toMatch(line);
  ui.press("g");
  expect(ui.frame()).toMatch(line);
});
