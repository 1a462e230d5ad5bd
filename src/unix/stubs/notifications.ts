import { Lwt } from "../../lwt/index.js";
import { capture, checkFunction, checkOptions, isThenable, misuse, withStorage } from "../../lwt/internal.js";
import { nativeAs, NOTIFIED } from "../addon.js";
import { hold, receive, release } from "../loop/loop.js";

/** A handler that any thread of the process can have called. Disposing it stops it. */
export interface Notification extends Disposable {
  /** Names it for C code and for other workers. No other notification ever has the same. */
  readonly id: number;
}

const native = nativeAs<{
  makeNotification(): number;
  sendNotification(id: number): boolean;
  stopNotification(id: number): void;
  /** Takes one pending send, and gives its id, or 0 if there is none. */
  takeNotification(): number;
}>();

const live = new Map<number, { readonly deliver: () => void; readonly keepAlive: boolean }>();

function checkId(who: string, notification: Notification | number): number {
  const id = typeof notification === "number" ? notification : notification?.id;
  if (!(Number.isSafeInteger(id) && id > 0)) throw misuse(who, "a notification, or its id", notification);
  return id;
}

/**
 * Makes a notification: `handler` is called from the loop, once for each send. With `once`, the first call stops it.
 * Until it is stopped it keeps the process alive, unless `keepAlive` is false. A throw, or the failure of a thread that
 * the handler gives, goes to the hook of `Lwt.setAsyncExceptionHook`.
 */
export function makeNotification(
  handler: () => unknown,
  options: { once?: boolean; keepAlive?: boolean } = {},
): Notification {
  checkFunction("Unix.makeNotification", handler);
  checkOptions("Unix.makeNotification", options);
  const { once = false, keepAlive = true } = options;
  const storage = capture();
  const id = native.makeNotification();
  function deliver(): void {
    if (once) stopNotification(id);
    const result = withStorage(storage, () => handler());
    if (isThenable(result)) Lwt.async(() => result);
  }
  receive(NOTIFIED, deliverOne);
  live.set(id, { deliver, keepAlive });
  if (keepAlive) hold();
  return { id, [Symbol.dispose]: () => stopNotification(id) };
}

function deliverOne(): void {
  live.get(native.takeNotification())?.deliver();
}

/**
 * Has the handler called once, later, on the thread that made the notification. Any worker may send, by id. Gives
 * false, and does nothing, if the notification has been stopped or its worker has ended. Notifications with several
 * sends pending take turns, so sends to different ones keep no order.
 */
export function sendNotification(notification: Notification | number): boolean {
  return native.sendNotification(checkId("Unix.sendNotification", notification));
}

/**
 * Stops a notification that this worker made: its handler is not called again, even for sends already made. Stopping it
 * again, or from another worker, does nothing.
 */
export function stopNotification(notification: Notification | number): void {
  const id = checkId("Unix.stopNotification", notification);
  const entry = live.get(id);
  if (entry === undefined) return;
  live.delete(id);
  native.stopNotification(id);
  if (entry.keepAlive) release();
}
