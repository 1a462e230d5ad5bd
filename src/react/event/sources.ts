// Events from other kinds of source. Each runs only while it is observed, and all its observers share the one run.
import type { Observer } from "rxjs";
import { Lwt, Stream, type Awaitable, type Thread } from "../../lwt/index.js";
import { call, cancelAll, isThenable, misuse, StreamClass, unit } from "../../lwt/internal.js";
import { usersFunction } from "../graph/debug.js";
import { isIdle } from "../graph/phase.js";
import { ambient } from "../graph/scope.js";
import { eagerEvent, lazyEvent, never, type Event } from "../observable/event.js";
import { foreign } from "../observable/foreign.js";
import type { Input } from "../observable/input.js";
import { finishWithin, reportUnlessCanceled } from "../threads/cancel.js";
import { switching } from "./combine.js";

/** `connect` starts a run, and gives the function that ends it. */
function connected<T>(who: string, connect: (observer: Observer<T>) => () => void): Event<T> {
  return lazyEvent(who, foreign<T>(ambient.scope, { subscribe: connect }, false));
}

/** An event that ends as the thread of `produce` does. That is canceled when no one observes any more. */
function produced<T>(
  who: string,
  produce: (emit: (value: T) => void, isWanted: () => boolean) => Thread<unknown>,
): Event<T> {
  const { scope } = ambient;
  return connected(who, ({ next, error, complete }) => {
    let isWanted = true;
    const thread = produce(next, () => isWanted);
    Lwt.onAny(thread, () => complete(), error);
    return () => {
      isWanted = false;
      if (!cancelAll([thread])) return;
      finishWithin(scope, thread);
      // Its cleanup may fail when no one is observing any more. Only a scope that asks for failures is told.
      Lwt.onFailure(thread, (failure) => scope?.onError && reportUnlessCanceled(scope, failure));
    };
  });
}

/** How many runs of microtasks a loop may take before timers and IO get a turn. */
const MAX_MICROTASKS = 100;

/**
 * Gives what a loop must wait for after each item. That is a `Lwt.pause` while the item's observers have yet to say
 * whether they want another, and when promises keep the loop going with no turn of the event loop between them.
 */
function pauseWhenNeeded(): () => Thread<void> {
  let turn = unit;
  let microtasks = 0;
  let isCounting = false;
  return () => {
    if (!isCounting) {
      isCounting = true;
      void Promise.resolve().then(() => (isCounting = false));
      if (Lwt.isSleeping(turn)) microtasks++;
      else [turn, microtasks] = [Lwt.pause(), 0];
    }
    return !isIdle() || microtasks > MAX_MICROTASKS ? Lwt.pause() : unit;
  };
}

/**
 * Occurs with each result of `f`, which is called again and again while the event is observed. A result that is ready
 * at once is followed by a `Lwt.pause`, so the loop starves nothing. A failure of `f` is the event's error.
 */
export function from<T>(f: () => Awaitable<T>): Event<T> {
  f = usersFunction("E.from", f);
  return produced(
    "E.from",
    Lwt.fn(function* (emit, isWanted) {
      const pauseIfNeeded = pauseWhenNeeded();
      while (isWanted()) {
        const thread = call("E.from", f);
        const wasReady = !Lwt.isSleeping(thread);
        emit(yield* thread);
        yield* wasReady ? Lwt.pause() : pauseIfNeeded();
      }
    }),
  );
}

/**
 * Occurs with each item of `stream`, and ends or fails as it does. Items are taken only while the event is observed.
 * Those that are there already come after a `Lwt.pause`, so that all the observers made meanwhile see them.
 */
export function ofStream<T>(stream: Stream.Stream<T>): Event<T> {
  if (!(stream instanceof StreamClass)) throw misuse("E.ofStream", "a stream", stream);
  return produced(
    "E.ofStream",
    Lwt.fn(function* (emit, isWanted) {
      const first = Stream.isEmpty(stream);
      yield* Lwt.isSleeping(first) ? first : Lwt.pause();
      const pauseIfNeeded = pauseWhenNeeded();
      try {
        while (isWanted()) {
          emit(yield* Stream.next(stream));
          yield* pauseIfNeeded();
        }
      } catch (error) {
        if (!(error instanceof Stream.Empty)) throw error;
      }
    }),
  );
}

function single<T>(who: string, thread: Awaitable<T> | (() => Awaitable<T>)): Event<T> {
  if (typeof thread !== "function" && !isThenable(thread)) throw misuse(who, "a thread", thread);
  return produced(who, (emit) => Lwt.map(emit, call(who, typeof thread === "function" ? thread : () => thread)));
}

/**
 * Occurs with the value of `thread` and ends, or fails as it does. Unsubscribing cancels the thread, so it suits RxJS's
 * `switchMap`. Given a function, it starts the thread when it is first observed.
 */
export function ofThread<T>(thread: Awaitable<T> | (() => Awaitable<T>)): Event<T> {
  return single("E.ofThread", thread);
}

/**
 * `never` until `thread` has returned, then the event that it gave. It fails if the thread does; stopping cancels it.
 */
export function delay<T>(thread: Awaitable<Input<T>>): Event<T> {
  return eagerEvent("E.delay", () => switching("E.delay", never, single("E.delay", thread)));
}

/** As much of a DOM `EventTarget` as `fromEventTarget` needs. */
export interface Target<T> {
  addEventListener(type: string, listener: (event: T) => void, options?: ListenerOptions): void;
  removeEventListener(type: string, listener: (event: T) => void, options?: ListenerOptions): void;
}

/** What `E.fromEventTarget` passes on to `addEventListener`. */
export interface ListenerOptions {
  readonly capture?: boolean;
  readonly passive?: boolean;
}

/** What the handler property of `Name`, such as `onclick`, is called with. */
type Handled<Source, Name extends string> = Source[`on${Name}` & keyof Source] extends infer Handler
  ? Handler extends (event: infer T) => unknown
    ? Extract<T, globalThis.Event>
    : never
  : never;

/** The type of the events called `Name` on a `Source`. A plain `Event`, where its type does not tell. */
type EventNamed<Source, Name extends string> = [Handled<Source, Name>] extends [never]
  ? globalThis.Event
  : Handled<Source, Name>;

/**
 * The events of `type` on a DOM target. It has a listener there only while it is observed. They have the type that the
 * target's handler property takes: for `"pointermove"`, that of `onpointermove`.
 */
export function fromEventTarget<Source extends EventTarget, Name extends string, T = EventNamed<Source, Name>>(
  target: Source,
  type: Name & (`on${Name}` extends keyof Source ? unknown : never),
  options?: ListenerOptions,
): Event<T>;
/**
 * For a name that has no handler property, or a target of another kind, give the type:
 * `E.fromEventTarget<CustomEvent>(target, name)`.
 */
export function fromEventTarget<T = globalThis.Event>(
  target: EventTarget | Target<T>,
  type: string,
  options?: ListenerOptions,
): Event<T>;
export function fromEventTarget<T>(target: EventTarget | Target<T>, type: string, options?: ListenerOptions): Event<T> {
  if (typeof target?.addEventListener !== "function") throw misuse("E.fromEventTarget", "an EventTarget", target);
  return connected("E.fromEventTarget", ({ next }) => {
    (target as Target<T>).addEventListener(type, next, options);
    return () => (target as Target<T>).removeEventListener(type, next, options);
  });
}

/** As much of Node's `EventEmitter` as `fromEmitter` needs. */
export interface Emitter<T> {
  on(name: string | symbol, listener: (value: T) => void): unknown;
  off(name: string | symbol, listener: (value: T) => void): unknown;
}

/** The first argument of each `name` that `emitter` emits. It has a listener there only while it is observed. */
export function fromEmitter<T = unknown>(emitter: Emitter<NoInfer<T>>, name: string | symbol): Event<T> {
  if (typeof emitter?.on !== "function" || typeof emitter.off !== "function")
    throw misuse("E.fromEmitter", "an EventEmitter", emitter);
  return connected("E.fromEmitter", ({ next }) => {
    emitter.on(name, next);
    return () => emitter.off(name, next);
  });
}
