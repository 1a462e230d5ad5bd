/*
 * A UI without its terminal: layers of views, drawn by one computed behind one limit.
 *
 *   signals that the views read --> picture --S.limit--> host.show
 *   key --> the top layer's views --> S.flush, so that the answer does not wait for the gate
 */
import { computed, untracked, type ReadonlySignal } from "@preact/signals-core";
import { Clock, Lwt, type Awaitable, type Thread } from "../lwt/index.js";
import { backgroundSleep, call, checkFunction, current, orUnit, resolve, unit, withOwner } from "../lwt/internal.js";
import { S, scope, spawn } from "../react/index.js";
import type { Term } from "../text/index.js";
import { MOST_CELLS } from "../text/internal.js";
import { Io } from "../unix/index.js";
import { dispatch } from "./focus.js";
import { Loan, type Lender } from "./loan.js";
import { paint, type Frame, type Layer, type Picture, type Sheet } from "./picture.js";
import { checkView, type View } from "./view.js";

/** What `main` draws on. */
export interface Screen {
  /**
   * Shows the view that `make` gives, over whatever is shown, and gives it all the input. Returns what `done` is called
   * with. That, or canceling, takes the view away, and ends what `make` and its handlers have started. The bottom layer stays
   * in sight until another is shown, so that it is the last frame.
   *
   *     const sure = yield* screen.show<boolean>((done) => Ui.keys({ y: () => done(true), n: () => done(false) }, ask));
   */
  show<T = void>(make: (done: (value: T) => void) => View): Thread<T>;
  /**
   * `show`, for a question. The user sees it before a key is taken: where the output is no screen, as under
   * `| tee log` or `TERM=dumb`, it is printed on the terminal as plain text, and again when it has changed. Fails with
   * `Io.EndOfFile` if no answer can come, as when standard input is not a terminal. Over another view, it has a cleared
   * ground.
   */
  ask<T = void>(make: (done: (value: T) => void) => View): Thread<T>;
  /**
   * Lends the terminal to `body`, and ends as that does. Meanwhile nothing is drawn and no key is read. However `body` ends,
   * the terminal is taken back and the frame drawn afresh. Keys that had been read before the loan stay the UI's. `body`
   * itself cannot `show` or `ask`.
   *
   * While the process has a child, and for a second after one has ended, Ctrl-C and Ctrl-\ are left to that. Otherwise they
   * end the program as usual, and an `async` body is left behind.
   *
   *     yield* screen.suspend(() => Process.exec([process.env.EDITOR ?? "vi", path]));
   */
  suspend<T>(body: () => Awaitable<T>): Thread<T>;
}

/** Where a stage's frames go. */
export interface Host extends Lender {
  readonly inline: boolean | number;
  /** The size of the window, for a frame with a question on top or for another. It may read signals. */
  size(isQuestion: boolean): Term.Size;
  /** The least time between two frames that no key has asked for. */
  readonly gate: () => Awaitable<unknown>;
  /** Ends when the frame has been taken. The next waits for that. */
  show(frame: Frame): Thread<void>;
  /** Is called for each frame, once `show` has it. */
  readonly onFrame: (() => void) | undefined;
  /** Is called when `main` has ended, though its last frame may still be on its way. */
  onOver?(): void;
  /** Returns when no more keys can come. */
  endOfKeys(): Thread<void>;
}

/** The last frame of an inline UI is cut only at so many rows. */
const MOST_ROWS = 10_000;

export class Stage<T> {
  /** Ends as `main` does, once the last frame has been taken; or with what a view or a handler has thrown. */
  readonly result: Thread<T>;
  private readonly host: Host;
  private readonly layers = S.create<readonly Layer[]>([]);
  private readonly ticks = S.create(0);
  /** The bottom layer, also once it has ended. */
  private backdrop: Layer | undefined = undefined;
  private readonly loan: Loan;
  private pictures!: ReadonlySignal<Picture | { readonly error: unknown } | undefined>;
  private main: Thread<T> | undefined = undefined;
  private failure: { readonly error: unknown } | undefined = undefined;
  private showing = unit;
  private alarm = unit;
  private isOver = false;

  constructor(who: string, main: (screen: Screen) => Awaitable<T>, host: Host) {
    this.host = host;
    this.loan = new Loan(host, () => this.flush());
    const parts = scope(() => {
      const gate = (): Thread<unknown> => Lwt.bind(call(who, host.gate), () => Lwt.protected(this.showing));
      this.pictures = S.limit(
        gate,
        computed(() => this.paint(false)),
      );
      S.notify((picture) => this.present(picture), this.pictures);
      const screen: Screen = {
        show: (make) => this.show("screen.show", make),
        ask: (make) => this.ask(make),
        suspend: (body) => this.suspend(body),
      };
      return owned(() => call(who, main, screen));
    });
    this.main = parts.value;
    if (this.failure) Lwt.cancel(this.main);
    this.result = Lwt.finalize(
      () => parts.value,
      () => {
        this.flush();
        this.isOver = true;
        host.onOver?.();
        Lwt.cancel(this.alarm);
        parts.dispose();
        return Lwt.bind(Lwt.join([this.showing, this.loan.recall()]), () =>
          this.failure ? Lwt.fail(this.failure.error) : unit,
        );
      },
    );
  }

  /** Draws now whatever has changed. */
  flush(): void {
    S.flush(this.pictures);
  }

  /** The frame that an inline UI leaves behind, with all its rows, though the window has fewer. */
  last(): Frame | undefined {
    const picture = this.host.inline !== false && !this.failure && untracked(() => this.paint(true));
    return picture && !("error" in picture) ? picture : undefined;
  }

  /** Hands a key to the top layer, draws the answer, and says whether the key was taken. */
  input(key: Term.Key): boolean {
    const picture = this.pictures.peek();
    if (!picture || "error" in picture || picture.top !== this.layers[0].peek().at(-1)) return false;
    let isTaken = true;
    picture.top.start(() => void (isTaken = dispatch(picture.drawing, key, picture.top.start)));
    this.flush();
    return isTaken;
  }

  /** Cancels `main`, and makes `error` the result. */
  fail(error: unknown): void {
    this.failure ??= { error };
    if (this.main) Lwt.cancel(this.main);
  }

  private checkCall(who: string, f: unknown): void {
    checkFunction(who, f);
    if (this.isOver) throw new Lwt.InvalidArgument(`${who}: the UI has ended`);
  }

  private ask<R>(make: (done: (value: R) => void) => View): Thread<R> {
    const message = "screen.ask: no answer can come, since standard input is not a terminal";
    const answer = this.show("screen.ask", make);
    return Lwt.pick([
      answer,
      Lwt.bind(this.host.endOfKeys(), () => (Lwt.isSleeping(answer) ? Lwt.fail(new Io.EndOfFile(message)) : answer)),
    ]);
  }

  private suspend<R>(body: () => Awaitable<R>): Thread<R> {
    this.checkCall("screen.suspend", body);
    return this.loan.to(body);
  }

  private show<R>(who: "screen.show" | "screen.ask", make: (done: (value: R) => void) => View): Thread<R> {
    this.checkCall(who, make);
    if (this.loan.isCallerBorrowing)
      throw new Lwt.InvalidArgument(`${who}: nothing can be shown from inside screen.suspend`);
    const [result] = Lwt.task<R>();
    const [layers, setLayers] = this.layers;
    const parts = scope((): Layer => {
      const view = make((value) => resolve(result, value));
      checkView(`${who} (the function's result)`, view);
      return { view, isQuestion: who === "screen.ask", start: starter((error) => this.fail(error)), focus: undefined };
    });
    const layer = parts.value;
    const change = (next: readonly Layer[]): void => {
      setLayers(next);
      this.flush();
    };
    if (layers.peek().length === 0) this.backdrop = layer;
    change([...layers.peek(), layer]);
    return Lwt.finalize(
      () => result,
      () => {
        change(layers.peek().filter((other) => other !== layer));
        parts.dispose();
        return unit;
      },
    );
  }

  private sheet(isLast: boolean, isQuestion: boolean): Sheet {
    const { inline } = this.host;
    const window = this.host.size(isQuestion);
    const most = isLast ? Math.min(MOST_ROWS, Math.floor(MOST_CELLS / (window.columns || 1))) : window.rows;
    return { window, isFitted: inline === true, rows: typeof inline === "number" ? Math.min(inline, most) : most };
  }

  private paint(isLast: boolean): Picture | { readonly error: unknown } | undefined {
    const shown = this.ticks[0].value >= 0 ? this.layers[0].value : [];
    if (!this.backdrop || this.loan.isOut.value) return undefined;
    try {
      if (shown.length > 0) return paint(shown, this.sheet(isLast, shown.at(-1)!.isQuestion));
      return { ...paint([this.backdrop], this.sheet(isLast, false)), cursor: undefined, isQuestion: false };
    } catch (error) {
      return { error };
    }
  }

  private present(picture: Picture | { readonly error: unknown } | undefined): void {
    if (!picture || this.failure) return;
    if ("error" in picture) return this.fail(picture.error);
    const failed = (error: unknown): Thread<void> => Lwt.return(this.fail(error));
    this.showing = Lwt.noCancel(Lwt.catch(() => this.host.show(picture), failed));
    try {
      this.host.onFrame?.();
    } catch (error) {
      this.fail(error);
    }
    Lwt.cancel(this.alarm);
    if (picture.staleAt === Infinity) return;
    const [ticks, setTicks] = this.ticks;
    this.alarm = backgroundSleep(picture.staleAt - Clock.now()).thread;
    Lwt.onSuccess(this.alarm, () => setTicks(ticks.peek() + 1));
  }
}

/** `spawn`, for a thread whose failure is its caller's to handle. */
function owned<T>(body: () => Thread<T>): Thread<T> {
  let thread: Thread<T> | undefined;
  const spawned = spawn(() => Lwt.catch(() => (thread = body()), Lwt.return));
  return thread ?? (spawned as Thread<never>);
}

/** Gives a function that starts threads in the present scope, whenever it is called. */
function starter(onError: (error: unknown) => void): (handler: () => unknown) => void {
  const { scope: owner } = current;
  const failed = (error: unknown): Thread<void> =>
    Lwt.return(error instanceof Lwt.Canceled ? undefined : onError(error));
  return (handler) => void withOwner(owner, () => spawn(() => Lwt.catch(() => orUnit(handler()), failed)));
}
