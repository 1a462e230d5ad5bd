import type { ReadonlySignal } from "@preact/signals-core";
import { Clock, Lwt, type Awaitable, type Thread } from "../../lwt/index.js";
import {
  attempt,
  backoffOf,
  call,
  capture,
  Fifo,
  misuse,
  resolve,
  unit,
  withOwner,
  type Backoff,
} from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { afterStep, sender, step } from "../graph/phase.js";
import { ambient, Scope } from "../graph/scope.js";
import { Source } from "../graph/source.js";
import { eagerEvent, type Event } from "../observable/event.js";
import { scope } from "../scope.js";
import { create } from "../signal/create.js";
import { spawn } from "../spawn.js";

/**
 * One connection. It emits what comes in, and its thread or promise ends when the connection does.
 *
 * - `alive` gives a sign of life with no value. If the source may have nothing to say, call it on the heartbeats.
 * - `signal` is aborted when the session is over. An `async` session closes its client then; around our own IO,
 *   `Lwt.withSignal(signal, ...)` does that. On a host with no `AbortController` it is `undefined`.
 *
 * Turn the client's own reconnecting off. Give `Io.withConnection` a thread or a generator here, and not an `async`
 * function, which cannot be canceled.
 */
export type Session<T> = (
  emit: (value: T) => void,
  controls: {
    /** A sign of life with no value. */
    readonly alive: () => void;
    /** Aborted when the session is over, for any reason. */
    readonly signal: AbortSignal;
  },
) => Awaitable<unknown>;

/** Those of `Lwt.retry`, with `attempts` infinite and `jitter` 0.5 by default. */
export interface ConnectOptions extends Lwt.RetryOptions {
  /**
   * A session that gives no sign of life for this many milliseconds fails with `Lwt.Timeout`. By default none does. Set
   * it, since a frozen peer closes nothing.
   */
  readonly silence?: number;
}

/** How the source of `E.connect` is doing. */
export interface Link {
  /** `"live"` from the step of a session's first sign of life, and `"lost"` from its end until the next is live. */
  readonly state: "connecting" | "live" | "lost";
  /** The number of the newest session. A sign of life sets it back to 1. */
  readonly attempt: number;
  /** While it is lost: the failure of the last session to end, if that failed. */
  readonly error: unknown;
}

const who = "E.connect";

class Connection<T> {
  readonly link: ReadonlySignal<Link>;
  private readonly setLink: (link: Link) => void;
  private readonly session: Session<T>;
  private readonly send: (value: T) => void;
  private readonly silence: number;
  private attempt = 1;

  constructor(session: Session<T>, send: (value: T) => void, silence: number) {
    // In no scope, so that it can still say "lost" when that has ended.
    [this.link, this.setLink] = new Scope(undefined).run(() =>
      create<Link>({ state: "connecting", attempt: 1, error: undefined }),
    );
    this.session = session;
    this.send = send;
    this.silence = silence;
  }

  /** Runs one session after another, and fails once `backoff` says to stop. */
  *reconnect(backoff: Backoff): Lwt.Steps<never> {
    for (;;) {
      const error = yield* this.runSession();
      if (!backoff.allowsAnother(error, this.attempt)) throw error;
      yield* Lwt.sleep(backoff.delayAfter(this.attempt));
      this.setLink({ ...this.link.peek(), attempt: ++this.attempt });
    }
  }

  /** Gives why the session ended, once it has cleaned up. */
  private *runSession(): Lwt.Steps<unknown> {
    const controller = attempt(() => new AbortController());
    let failure: { readonly error: unknown } | undefined;
    const ended = Lwt.task()[0];
    const fail = (error: unknown): void => ((failure ??= { error }), resolve(ended, undefined));
    const own = scope(() => ambient.scope, { onError: fail });
    let state: "connecting" | "live" | "over" = "connecting";
    let heardAt = Clock.now();
    const hear = (deliver: () => void): void => {
      if (state === "over") return;
      if (this.silence < Infinity) heardAt = Clock.now();
      if (state === "live") return deliver();
      state = "live";
      step(() => (this.setLink({ state: "live", attempt: (this.attempt = 1), error: undefined }), deliver()));
    };
    // No one can observe the event until `connect` has returned. So what the first session says at once has to wait.
    let isTooEarly = this.link.peek().state === "connecting";
    const early = new Fifo<() => void>();
    const hearEarly = (): void => {
      while (!isTooEarly && early.size > 0) hear(early.shift());
    };
    const say = (deliver: () => void): void => (early.push(deliver), hearEarly());
    const controls = { alive: () => say(() => {}), signal: controller?.signal as AbortSignal };
    const emit = (value: T): void => say(() => this.send(value));

    const thread = withOwner(own.value, () => call(who, () => this.session(emit, controls)));
    isTooEarly = false;
    Lwt.onAny(thread, () => resolve(ended, undefined), fail);
    try {
      if (early.size > 0) yield* Lwt.map(hearEarly, Lwt.sleep(0));
      yield* Lwt.pick([Lwt.protected(ended), this.untilSilent(() => heardAt)]);
      if (Lwt.isSleeping(ended)) failure = { error: new Lwt.Timeout(`${who}: no sign of life for ${this.silence} ms`) };
      return failure ? failure.error : new Error(`${who}: the session has ended`);
    } finally {
      state = "over";
      this.setLink({ state: "lost", attempt: this.attempt, error: failure?.error });
      Lwt.cancel(thread);
      controller?.abort();
      // A frozen peer may hold up the cleanup too.
      const cleanup = Lwt.join([Lwt.catch(() => thread, Lwt.return), own.close()]);
      const givenUpAt = Clock.now();
      yield* Lwt.noCancel(Lwt.pick([Lwt.protected(cleanup), this.untilSilent(() => givenUpAt)]));
    }
  }

  private untilSilent(heardAt: () => number): Thread<void> {
    const left = heardAt() + this.silence - Clock.now();
    if (left === Infinity) return Lwt.task()[0];
    return left <= 0 ? unit : Lwt.bind(Lwt.sleep(left), () => this.untilSilent(heardAt));
  }
}

/**
 * A source that comes back by itself: gives the event of all that its sessions emit, and the state of the link.
 *
 *     session  [--a-b--]    [--x  [-c-----
 *     event    ---a-b---------------c-----
 *     link     C--L----l------------L-----     connecting, live, lost
 *
 * Each session runs in a scope of its own, as under `spawn`, and a failure of anything in that is the session's. When
 * it ends, fails, or has been silent too long, it is canceled. The next starts after a delay, and after its cleanup,
 * which gets at most `silence` ms. An `async` function cannot be canceled, so clean up on `signal`, as `Lwt.withSignal`
 * does. What an old session emits is dropped. A sign of life starts the count and the delay afresh. When the options
 * say to stop, the event fails; no other failure of a session is reported.
 *
 * The first session starts at once, and what it emits before this has returned comes after a `Lwt.sleep(0)`. It all
 * lives until `E.stop`, or the end of its scope.
 */
export function connect<T>(
  session: Session<T>,
  options: ConnectOptions = {},
): [event: Event<T>, link: ReadonlySignal<Link>] {
  session = usersFunction(who, session);
  const backoff = backoffOf(who, options, Infinity, 0.5);
  const { silence = Infinity } = options;
  if (typeof silence !== "number" || !(silence > 0))
    throw misuse(who, "silence to be more than 0 milliseconds", silence);

  const event = eagerEvent(who, () => new Source<T>(ambient.scope));
  const source = event.node as Source<T>;
  const connection = new Connection(session, sender(source), silence);
  const fail = (error: unknown): Thread<void> => (source.close("stopped", { failed: true, error }), unit);
  const run = (): Thread<void> =>
    Lwt.catch(
      () => Lwt.gen(() => connection.reconnect(backoff)),
      (error) => (source.scope!.closed ? unit : fail(error)),
    );
  source.scope!.pin();
  afterStep({ storage: capture(), run: () => source.scope!.run(() => spawn(run)) }, undefined);
  return [event, connection.link];
}
