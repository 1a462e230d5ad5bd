/*
 * Draws a 200 by 50 table with Ui, Ink and blessed, in a real pseudo-terminal, and prints a Markdown table.
 * Usage: npm run build && node bench/ui.mjs
 *
 * A contender is asked for a frame only once a headless xterm shows the one before, right in text, colour and selection.
 * So none can skip a frame, and each frame that is counted was drawn. CPU time is the contender's whole process's.
 */
import { once } from "node:events";
import { cpus, loadavg } from "node:os";
import { fileURLToPath } from "node:url";
import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";
import {
  COLUMNS,
  GUTTER,
  HEADER,
  ROWS,
  WIDTH,
  changed,
  colourOf,
  fullSort,
  leaders,
  markOf,
  rankedRows,
  reranked,
  restart,
  rowsOf,
} from "./ui/data.mjs";

const CONTENDERS = ["lwt", "ink", "blessed"];
/** How many frames warm a contender up, and how many are then measured. */
const FRAMES = { change: [600, 400], scroll: [150, 250], sorted: [10, 30] };
/** Ink runs a tenth as many, which take it longer than all of another's. */
const INK_DIVISOR = 10;
const ROUNDS = 3;
const STARTS = 5;
const DEADLINE = 20_000;
/** Ink clears the terminal for every frame that is as high as it, so there is a row to spare. */
const SIZE = { cols: COLUMNS, rows: ROWS + 1 };

/** A contender in its terminal, and what that should show. */
class Run {
  bytes = 0;
  selected = 0;
  #cpu;
  #hasExited = false;
  #changes = new EventTarget();
  #terminal = new xterm.Terminal({ ...SIZE, allowProposedApi: true, scrollback: 0, logLevel: "off" });

  constructor(name, work) {
    restart();
    this.name = name;
    this.all = work === "sorted" ? rankedRows() : undefined;
    this.rows = this.all ? leaders(fullSort(this.all)) : rowsOf(work);
    this.startedAt = performance.now();
    this.pty = spawn(process.execPath, [fileURLToPath(new URL(`ui/${name}.mjs`, import.meta.url)), work], {
      ...SIZE,
      name: "xterm-256color",
      env: { PATH: process.env.PATH, LANG: "C.UTF-8", NODE_ENV: "production" },
    });
    const tell = () => this.#changes.dispatchEvent(new Event("change"));
    this.#terminal.parser.registerOscHandler(777, (text) => {
      this.#cpu = Number(text);
      this.bytes -= `\x1b]777;${text}\x07`.length;
      return true;
    });
    this.pty.onData((data) => {
      this.bytes += Buffer.byteLength(data);
      this.#terminal.write(data, tell);
    });
    this.pty.onExit(() => ((this.#hasExited = true), tell()));
  }

  #line(y) {
    const { active } = this.#terminal.buffer;
    return active.getLine(active.baseY + y);
  }

  #text(y) {
    return this.#line(y)
      .translateToString(false, 0, COLUMNS - 1)
      .trimEnd();
  }

  /** The first row of the screen that is not as it should be, or -1. The header's style and a scroll bar are not checked. */
  #wrongRow() {
    if (this.#text(0).replace("▼field 0", "field 0 ") !== HEADER.trimEnd()) return 0;
    const top = Math.max(0, this.selected - (ROWS - 2));
    for (let y = ROWS - 1; y > 0; y--) {
      const { id, values } = this.rows[top + y - 1];
      const line = this.#line(y);
      const looksRight = (number, field) => {
        const cell = line.getCell(GUTTER + field * (WIDTH + 1));
        return cell.getFgColor() === (colourOf(number) ?? -1) && Boolean(cell.isInverse()) === (id === this.selected);
      };
      if (this.#text(y) !== markOf(id === this.selected) + values.join(" ") || !values.every(looksRight)) return y;
    }
    return this.#text(ROWS) === "" ? -1 : ROWS;
  }

  async #until(holds) {
    const signal = AbortSignal.timeout(DEADLINE);
    while (!holds()) {
      if (this.#hasExited || signal.aborted) {
        const screen = Array.from({ length: SIZE.rows }, (_, y) => this.#text(y)).join("\n");
        throw new Error(`${this.name} has stopped, with row ${this.#wrongRow()} wrong:\n${screen}`);
      }
      await once(this.#changes, "change", { signal }).catch(() => {});
    }
  }

  drawn() {
    return this.#until(() => this.#wrongRow() < 0);
  }

  change() {
    this.rows = changed(this.rows);
    this.pty.kill("SIGUSR2");
    return this.drawn();
  }

  sorted() {
    this.rows = leaders(fullSort((this.all = reranked(this.all))));
    this.pty.kill("SIGUSR2");
    return this.drawn();
  }

  scroll() {
    this.selected++;
    this.pty.write(this.#terminal.modes.applicationCursorKeysMode ? "\x1bOB" : "\x1b[B");
    return this.drawn();
  }

  /** Milliseconds of CPU, and bytes written, since it started. */
  async spent() {
    this.#cpu = undefined;
    this.pty.kill("SIGURG");
    await this.#until(() => this.#cpu !== undefined);
    return { cpu: this.#cpu, bytes: this.bytes };
  }
}

async function withRun(name, work, measure) {
  const run = new Run(name, work);
  try {
    await run.drawn();
    return await measure(run);
  } finally {
    run.pty.kill("SIGKILL");
  }
}

const firstFrame = (name) =>
  withRun(name, "change", async (run) => ({ wall: performance.now() - run.startedAt, ...(await run.spent()) }));

const perFrame = (work) => (name) =>
  withRun(name, work, async (run) => {
    const [warmUp, frames] = FRAMES[work].map((count) => (name === "ink" ? count / INK_DIVISOR : count));
    // Ink takes the keyboard only after its first frame, and until then the terminal would echo a key.
    if (work !== "sorted") await run.change();
    // Nothing scrolls until the selection has reached the last row.
    for (let i = Math.max(warmUp, work === "scroll" ? ROWS - 2 : 0); i > 0; i--) await run[work]();
    const before = await run.spent();
    for (let i = 0; i < frames; i++) await run[work]();
    const after = await run.spent();
    return { frames, cpu: (after.cpu - before.cpu) / frames, bytes: (after.bytes - before.bytes) / frames };
  });

/** Has the contenders take turns. Gives a function from a figure's name to its median for each of them. */
async function medians(names, rounds, measure) {
  const results = names.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [i, name] of names.entries()) results[i].push(await measure(name));
  return (key) => results.map((runs) => runs.map((run) => run[key]).sort((a, b) => a - b)[rounds >> 1]);
}

const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const figure = (n) => (n >= 1000 ? Math.round(n).toLocaleString("en") : n.toFixed(n < 2 ? 2 : n < 20 ? 1 : 0));
const verdict = (aim, isMet) => (isMet ? aim : `${aim}, **short**`);

function compare(title, [ours, ink, blessed], aims = {}) {
  const verdicts = [
    aims.ink && verdict(`${aims.ink}x Ink`, ink / ours >= aims.ink),
    aims.blessed && verdict(`${aims.blessed}x blessed`, blessed / ours >= aims.blessed),
    aims.most && verdict(`at most ${figure(aims.most)}`, ours <= aims.most),
  ];
  row(title, ...[ours, ink, blessed, ink / ours, blessed / ours].map(figure), verdicts.filter(Boolean).join("; "));
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}\n`);
const headings = ["Work", "`Ui`", "Ink", "blessed", "Ratio to Ink", "Ratio to blessed", "Aim"];
row(...headings);
row(...headings.map(() => "---"));

const change = await medians(CONTENDERS, ROUNDS, perFrame("change"));
compare("5% of cells change: CPU ms a frame", change("cpu"), { ink: 15, blessed: 1 });
compare("5% of cells change: bytes a frame", change("bytes"), { ink: 1, blessed: 1 });

const scroll = await medians(CONTENDERS, 1, perFrame("scroll"));
compare("Scroll one line: CPU ms", scroll("cpu"));
compare("Scroll one line: bytes", scroll("bytes"), { most: 1000 });

const start = await medians([...CONTENDERS, "bare"], STARTS, firstFrame);
const [bare] = start("cpu").slice(-1);
compare("To the first frame: CPU ms", start("cpu"), { ink: 4 });
compare(
  `The same, less the ${figure(bare)} of Node with no library`,
  start("cpu").map((cpu) => cpu - bare),
);
compare("To the first frame: ms by the clock", start("wall"));
row("Changing frames measured in a run, each checked", ...change("frames"), "", "", "");

/** The median CPU milliseconds of one full sort of the rows, with nothing else. */
function sortingTime() {
  const rows = rankedRows();
  const times = Array.from({ length: 9 }, () => {
    const before = process.cpuUsage();
    fullSort(rows);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return times.sort((a, b) => a - b)[4];
}

const [ours, theirs] = (await medians(["lwt-sorted", "blessed"], ROUNDS, perFrame("sorted")))("cpu");
const sort = sortingTime();
const aims = [
  verdict("1x blessed", theirs >= ours),
  verdict(`a third of a full sort's ${figure(sort)}`, 3 * ours < sort),
];
row(
  "200,000 sorted rows, 5% change: CPU ms a frame",
  figure(ours),
  "",
  figure(theirs),
  "",
  figure(theirs / ours),
  aims.join("; "),
);
