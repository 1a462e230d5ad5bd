import { execFileSync } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { spawn, type IPty } from "@lydell/node-pty";
import xterm from "@xterm/headless";
import { onTestFinished, vi } from "vitest";

/** A terminal emulator: write bytes to it, and read what a user would see. */
export class Emulator {
  readonly xterm: xterm.Terminal;

  constructor(columns = 80, rows = 24) {
    this.xterm = new xterm.Terminal({
      cols: columns,
      rows,
      allowProposedApi: true,
      reflowCursorLine: true,
      logLevel: "off",
    });
  }

  /** Takes effect at once: the public `write` waits for a timer, which thousands of frames cannot afford. */
  write(data: string): void {
    (this.xterm as unknown as { _core: { writeSync(data: string): void } })._core.writeSync(data);
  }

  resize(columns: number, rows: number): void {
    this.xterm.resize(columns, rows);
  }

  private range(start: number, length: number): string[] {
    const buffer = this.xterm.buffer.active;
    return Array.from({ length }, (_, y) =>
      buffer
        .getLine(start + y)!
        .translateToString(true)
        .replace(/ +$/, ""),
    );
  }

  /** Every row of the screen, without the spaces at its end. */
  get lines(): string[] {
    return this.range(this.xterm.buffer.active.baseY, this.xterm.rows);
  }

  /** The screen, without the empty rows at its end. */
  get text(): string {
    return this.lines.join("\n").trimEnd();
  }

  get scrollback(): string[] {
    return this.range(0, this.xterm.buffer.active.baseY);
  }

  get cursor(): { x: number; y: number } {
    return { x: this.xterm.buffer.active.cursorX, y: this.xterm.buffer.active.cursorY };
  }

  /** The modes that a program must put back. All are false in a fresh terminal. */
  get modes() {
    const { modes, buffer } = this.xterm;
    const core = (this.xterm as unknown as { _core: { coreService: { isCursorHidden: boolean } } })._core;
    return {
      alternateScreen: buffer.active.type === "alternate",
      hiddenCursor: core.coreService.isCursorHidden,
      bracketedPaste: modes.bracketedPasteMode,
      mouse: modes.mouseTrackingMode !== "none",
      noWrap: !modes.wraparoundMode,
    };
  }

  /** A cell's text and look. A colour is -1 for the default, else a palette index or 0xrrggbb. */
  cell(x: number, y: number) {
    const buffer = this.xterm.buffer.active;
    const cell = buffer.getLine(buffer.baseY + y)!.getCell(x)!;
    return {
      text: cell.getChars() || " ",
      fg: cell.getFgColor(),
      bg: cell.getBgColor(),
      bold: cell.isBold() !== 0,
      dim: cell.isDim() !== 0,
      underline: cell.isUnderline() !== 0,
      inverse: cell.isInverse() !== 0,
    };
  }
}

export interface TerminalOptions {
  columns?: number;
  rows?: number;
  /** Added to a plain 256-colour environment. */
  env?: Record<string, string>;
}

/**
 * A shell with job control runs the program as a user's would, and notes what happens in the directory `$0`. It is sh,
 * and not bash, since bash mends the terminal after a job that was killed or stopped, which would hide the faults.
 */
const SHELL = `
  stty -g > "$0/before"; tty > "$0/tty"; set -m; trap : INT
  sh -c 'echo $$ > "$0/pid"; exec "$@"' "$0" "$@"; status=$?
  while kill -0 "$(cat "$0/pid")" 2> /dev/null; do
    printf '\\033]777;stopped\\007'; read -r line; fg > /dev/null; status=$?
  done
  printf '\\033]777;%s\\007' $status; exec sleep 600`;

/** The length of `output` without a synchronized update that is still open. The shell's note ends one that was cut short. */
function finishedLength(output: string): number {
  const start = output.lastIndexOf("\x1b[?2026h");
  const isOpen = start >= 0 && !["\x1b[?2026l", "\x1b]777;"].some((end) => output.includes(end, start));
  return isOpen ? start : output.length;
}

/** A program in a real pseudo-terminal, seen through an emulator. It is ended when the test finishes. */
export class Terminal extends Emulator {
  /** All that has been written to the terminal. Assign "" to it to see only what comes next. */
  output = "";
  private readonly notes = mkdtempSync(join(tmpdir(), "lwt-terminal-"));
  private readonly pty: IPty;
  private status: number | "stopped" | undefined;

  /** Runs Node with `args`. */
  constructor(args: string[], { columns = 80, rows = 24, env = {} }: TerminalOptions = {}) {
    super(columns, rows);
    this.pty = spawn("/bin/sh", ["-c", SHELL, this.notes, process.execPath, ...args], {
      name: env.TERM ?? "xterm-256color",
      cols: columns,
      rows,
      env: { PATH: process.env.PATH!, LANG: "C.UTF-8", ...env },
    });
    this.xterm.parser.registerOscHandler(777, (status) => {
      this.status = status === "stopped" ? status : Number(status);
      return true;
    });
    // A synchronized update is shown whole, however it is split on its way, so that no test reads half a frame.
    let held = "";
    this.pty.onData((chunk) => {
      const received = held + chunk;
      const data = received.slice(0, finishedLength(received));
      held = received.slice(data.length);
      // oxlint-disable-next-line no-control-regex
      this.output = (this.output + data).replace(/\x1b\]777;\w+\x07/, "");
      this.write(data);
    });
    onTestFinished(() => {
      try {
        if (typeof this.status !== "number") this.kill("SIGKILL");
      } catch {
        // It ended by itself meanwhile.
      }
      this.pty.kill("SIGKILL");
      rmSync(this.notes, { recursive: true, force: true });
    });
  }

  private note(name: string): string {
    return readFileSync(join(this.notes, name), "utf8").trim();
  }

  /** Types `keys`. */
  send(keys: string | Uint8Array): void {
    this.pty.write(typeof keys === "string" ? keys : (Buffer.from(keys) as never));
  }

  override resize(columns: number, rows: number): void {
    super.resize(columns, rows);
    this.pty.resize(columns, rows);
  }

  /** Sends `signal` to the program. */
  kill(signal: NodeJS.Signals): void {
    const pid = Number(this.note("pid"));
    if (pid > 0) process.kill(pid, signal);
  }

  /** Waits until the screen shows some text, or a condition holds. If it never does, the error shows the screen. */
  async waitFor(wanted: string | RegExp | (() => unknown)): Promise<void> {
    const holds = () =>
      typeof wanted === "function"
        ? wanted()
        : typeof wanted === "string"
          ? this.text.includes(wanted)
          : wanted.test(this.text);
    await vi.waitFor(
      () => {
        if (!holds()) throw new Error(`Waited in vain for ${String(wanted)}. The screen shows:\n${this.text}`);
      },
      { timeout: 30_000, interval: 5 },
    );
  }

  /** Waits for the program's end and all its output. Gives its status as a shell does: 128 + n for signal n. */
  async exited(): Promise<number> {
    await this.waitFor(() => typeof this.status === "number");
    return this.status as number;
  }

  /** Waits until the program has been suspended. */
  stopped(): Promise<void> {
    return this.waitFor(() => this.status === "stopped");
  }

  /** Brings a suspended program back, with `fg`. */
  resume(): void {
    this.status = undefined;
    this.send("\n");
  }

  /** Whether termios is now as it was before the program started. */
  get termiosRestored(): boolean {
    const device = openSync(this.note("tty"), constants.O_RDONLY | constants.O_NOCTTY);
    try {
      return execFileSync("stty", ["-g"], { stdio: [device], encoding: "utf8" }).trim() === this.note("before");
    } finally {
      closeSync(device);
    }
  }

  /** The names of all that is not as it was before the program started: empty for a restored terminal. */
  get unrestored(): string[] {
    const changed = { ...this.modes, termios: !this.termiosRestored };
    return Object.keys(changed).filter((name) => changed[name]);
  }
}
