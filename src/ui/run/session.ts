/*
 * One `Ui.run`: a stage on a surface, and every way in which it can be made to end. Each way cancels `main` and waits for its
 * cleanup; then the surface closes, and only then comes the ending, which is what the process would have done without a UI.
 */
import { signal as makeSignal, type Signal } from "@preact/signals-core";
import { Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import { backgroundSleep, resolve, unit } from "../../lwt/internal.js";
import { Term } from "../../text/index.js";
import { die, holdRawMode, isHandled, isScreen, measureOutput, noteSettings, pauseKeys } from "../../text/internal.js";
import { Io, Unix } from "../../unix/index.js";
import { armExit, exitQuietlyOn, hasCode, isatty, onStuck, realPause, terminalSize } from "../../unix/internal.js";
import { Stage, type Screen } from "../stage.js";
import { Input } from "./input.js";
import { afterInterrupts, leaveToChildren } from "./interrupts.js";
import { PlainSurface } from "./plain.js";
import type { Owner, Surface } from "./surface.js";
import { TerminalSurface } from "./terminal.js";

export interface Settings {
  readonly inline: boolean | number;
  /** In milliseconds. */
  readonly interval: () => number;
  readonly mouse: boolean | undefined;
  readonly onFrame: (() => void) | undefined;
  readonly output: Io.OutputChannel;
}

type Ending = () => Thread<never>;

/** Where frames cannot replace one another, a question that changes by itself is printed no more often than this. */
const QUESTION_INTERVAL = 1000;

const STATUS = { SIGHUP: 129, SIGINT: 130 };

/** Fails with `error`, which shows no stack trace if no one catches it. */
function failQuietly(error: unknown, status?: number): Thread<never> {
  exitQuietlyOn(error, status);
  return Lwt.fail(error);
}

/** A program with a handler of its own outlives the signal, and has had the hang-up already. */
function bySignal(signal: keyof typeof STATUS, target: number): Ending {
  return () =>
    Lwt.bind(signal === "SIGHUP" && isHandled(signal) ? unit : die(signal, target), () =>
      failQuietly(new Lwt.Canceled(`Ui.run: ended by ${signal}`), STATUS[signal]),
    );
}

export class Session<T> {
  readonly result: Thread<T>;
  private readonly settings: Settings;
  private readonly isScreen: boolean;
  private readonly size: Signal<Term.Size>;
  private readonly surface: Surface;
  private readonly input: Input;
  private readonly releases: (() => void)[] = [];
  /** Returns when the cleanup of `main` is no longer waited for. */
  private readonly givenUp = Lwt.wait<void>()[0];
  private readonly keysEnded = Lwt.wait<void>()[0];
  /** Stops reading keys, and leaves raw mode. */
  private releaseKeys = (): void => {};
  private isAsking = false;
  private stage: Stage<T> | undefined = undefined;
  private ending: Ending | undefined = undefined;
  private isGone = false;

  constructor(main: (screen: Screen) => Awaitable<T>, settings: Settings) {
    const { inline, output } = settings;
    this.settings = settings;
    this.isScreen = isScreen(output);
    this.size = makeSignal(measureOutput(output));
    const owner: Owner = {
      inline: inline !== false,
      hasKeys: isatty(Unix.stdin),
      size: () => measureOutput(output),
      catchUp: () => this.catchUp(),
      last: () => this.stage?.last(),
      fail: (error) => this.onWriteFailure(error),
    };
    const surface = (this.surface = new (this.isScreen ? TerminalSurface : PlainSurface)(output, owner));
    this.input = new Input(
      () => surface.top(),
      (key) => this.onKey(key),
    );
    const finished = Lwt.finalize(
      () => this.start(main),
      () => Lwt.map(() => this.close(), this.input.settled),
    );
    this.result = Lwt.tryBind(
      () => finished,
      (value) => this.ending?.() ?? Lwt.return(value as T),
      (error) => (this.ending && (this.isGone || error instanceof Lwt.Canceled) ? this.ending() : Lwt.fail(error)),
    );
  }

  private start(main: (screen: Screen) => Awaitable<T>): Thread<T | void> {
    const { inline, interval, onFrame } = this.settings;
    this.listen();
    const stage = (this.stage = new Stage("Ui.run", main, {
      inline,
      onFrame,
      size: (isQuestion) => this.windowFor(isQuestion),
      // The last frame does not wait for the gate, so a spinner need not keep the process alive through it.
      gate: () => backgroundSleep(Math.max(interval(), this.isAsking && !this.isScreen ? QUESTION_INTERVAL : 0)).thread,
      show: (frame) => {
        this.isAsking = frame.isQuestion;
        return Lwt.catch(
          () => (this.isGone ? unit : this.surface.show(frame)),
          (error) => Lwt.return(this.onWriteFailure(error)),
        );
      },
      onOver: () => Lwt.onSuccess(this.input.settled, () => this.leaveKeys()),
      endOfKeys: () => Lwt.protected(this.keysEnded),
      lend: (interrupt) => this.lend(interrupt),
      settle: afterInterrupts,
    }));
    return Lwt.choose([stage.result, this.givenUp]);
  }

  /** Where frames cannot replace one another, a question must fit the terminal, with the line end that follows it. */
  private windowFor(isQuestion: boolean): Term.Size {
    const { inline } = this.settings;
    if (this.isScreen) return this.size.value;
    const terminal = isQuestion && terminalSize(Unix.stdin);
    if (terminal) return { columns: terminal.columns, rows: Math.max(terminal.rows - 1, 1) };
    return typeof inline === "number" ? { ...this.size.value, rows: inline } : this.size.value;
  }

  private listen(): void {
    const { releases } = this;
    const onSignal = (signal: NodeJS.Signals, handler: () => void): void => {
      const installed = Unix.onSignal(signal, () => isHandled(signal, 1) || handler(), { keepAlive: false });
      function release(): void {
        process.off("exit", release);
        installed.disable();
      }
      // After that the loop may never turn again, so the handler would only swallow its signal.
      process.prependListener("exit", release);
      releases.push(release);
    };
    onSignal("SIGINT", () => this.end(bySignal("SIGINT", process.pid)));
    onSignal("SIGHUP", () => this.onHangUp());
    // A stopped job is not told of resizes.
    for (const signal of this.isScreen ? (["SIGWINCH", "SIGCONT"] as const) : []) {
      const installed = Unix.onSignal(signal, () => this.onResize(), { keepAlive: false });
      releases.push(() => installed.disable());
    }
    armExit();
    releases.push(onStuck(() => this.end(() => process.exit())));
    releases.push(() => this.releaseKeys());
    this.takeKeys();
  }

  private takeKeys(): void {
    if (!isatty(Unix.stdin)) return resolve(this.keysEnded, undefined);
    const { mouse, output } = this.settings;
    const leaveRawMode = holdRawMode({ mouse }, output);
    const onEnd = (): void => (isatty(Unix.stdin) ? resolve(this.keysEnded, undefined) : this.onHangUp());
    const typing = Term.keys.subscribe({ next: (key) => this.input.push(key), error: onEnd, complete: onEnd });
    this.releaseKeys = () => {
      this.releaseKeys = () => {};
      typing.unsubscribe();
      leaveRawMode();
    };
  }

  /** What is typed from now on is for whoever reads next. A pipe may be stuck for long, so there Ctrl-C must still be heard. */
  private leaveKeys(): void {
    if (this.isScreen && this.releases.length > 0) this.releases.unshift(pauseKeys());
  }

  private lend(interrupt: () => void): (wasStopped: boolean) => void {
    const stopHandling = leaveToChildren((signal) => {
      if (this.releases.length === 0) return;
      if (signal === "SIGINT") {
        this.end(bySignal(signal, process.pid));
        interrupt();
      } else {
        stopHandling();
        void die(signal, process.pid);
      }
    });
    this.releaseKeys();
    const reopen = this.surface.lend();
    const restore = noteSettings(this.settings.output);
    return (wasStopped) => {
      stopHandling();
      if (this.isGone || this.releases.length === 0) return;
      restore(wasStopped);
      reopen();
      this.takeKeys();
      this.onResize();
    };
  }

  private onKey(key: Term.Key): void {
    if (this.releases.length === 0) return;
    const isInsisting = key.name === "ctrl+c" && this.ending !== undefined;
    if (!isInsisting && this.stage?.input(key)) return;
    // The terminal would have signalled the whole job.
    if (key.name === "ctrl+c") this.end(bySignal("SIGINT", 0));
    else if (key.name === "ctrl+z") Term.suspend();
  }

  private onResize(): void {
    if (!isScreen(this.settings.output)) return;
    this.size.value = measureOutput(this.settings.output);
    this.stage?.flush();
  }

  private onHangUp(): void {
    // The signal alone does not say that the output has gone.
    const ending = bySignal("SIGHUP", process.pid);
    if (this.isScreen && !isScreen(this.settings.output)) this.lose(ending);
    else if (!this.ending) this.end(ending);
  }

  private onWriteFailure(error: unknown): void {
    if (this.isScreen && hasCode(error, "EIO")) this.lose(bySignal("SIGHUP", process.pid));
    else this.lose(() => (hasCode(error, "EPIPE", "ECONNRESET") ? failQuietly(error) : Lwt.fail(error)));
  }

  private lose(ending: Ending): void {
    if (this.isGone) return;
    this.isGone = true;
    this.surface.abandon();
    if (this.ending) return;
    this.ending = ending;
    // `main` may be in the middle of the write that failed.
    Lwt.onSuccess(realPause(), () => Lwt.cancel(this.stage!.result));
  }

  /** The second time, it does not wait for the cleanup. */
  private end(ending: Ending): void {
    if (this.ending) return resolve(this.givenUp, undefined);
    this.ending = ending;
    Lwt.cancel(this.stage!.result);
  }

  private catchUp(): void {
    try {
      this.stage?.flush();
    } catch {
      // The process is ending in the middle of a step. The frame before will have to do.
    }
  }

  private close(): void {
    this.catchUp();
    this.surface.close();
    for (const release of this.releases.splice(0).toReversed()) release();
  }
}
