import { cancel, cancelAll, noCancel, protected as protect } from "../core/cancel.js";
import { Canceled, checkFunction, checkInstance } from "../core/errors.js";
import { join } from "../core/join.js";
import { observe, onFailure } from "../core/observe.js";
import { callGuarded, callToEnd } from "../core/guard.js";
import { resolve } from "../core/scheduler.js";
import { bind, ensure } from "../core/sequence.js";
import { capture, withStorage } from "../core/storage.js";
import { failed, sleeping, unit, type Awaitable, type Thread } from "../core/thread.js";

/** Something was added to a switch that has been turned off. */
export class Off extends Error {
  override readonly name = "Off";
}

type Hook = () => Awaitable<unknown>;

/** The owner of some threads and hooks, which all end when it is turned off. Disposing it turns it off. */
class Switch implements AsyncDisposable {
  /** @internal */
  isOn = true;
  /** @internal */
  readonly hooks: Hook[] = [];
  /** @internal Told when a child's failure turns the switch off. */
  onFailure: (() => void) | undefined = undefined;
  private readonly children = new Set<Thread<unknown>>();
  // Also counts a child whose function has not returned yet.
  private running = 0;
  private failure: Thread<never> | undefined = undefined;
  private readonly childless = sleeping<void>(undefined);
  /** @internal */
  readonly ended: Thread<void> = bind(this.childless, () => {
    const hooks = this.hooks.splice(0).reverse();
    const released = noCancel(join(hooks.map((hook) => callToEnd("Switch.turnOff", hook))));
    return ensure(released, () => this.failure ?? unit);
  });

  /** @internal */
  spawn<T>(body: () => Awaitable<T>): Thread<T> {
    this.running++;
    const child = callGuarded("Switch.spawn", body);
    const leave = (): void => {
      this.children.delete(child);
      this.running--;
      this.endIfChildless();
    };
    this.children.add(child);
    observe("Switch.spawn", child, leave, (error) => {
      this.fail(error);
      leave();
    });
    if (!this.isOn) cancel(child);
    return child;
  }

  /** @internal The first failure, other than a cancellation, turns the switch off and is its result. */
  fail(error: unknown): void {
    if (error instanceof Canceled) return;
    // A later one is dropped as a failed thread, so that it is warned of.
    const failure = failed(error);
    if (this.failure) return;
    this.failure = failure;
    this.turnOff();
    this.onFailure?.();
  }

  /** @internal */
  turnOff(): void {
    if (!this.isOn) return;
    this.isOn = false;
    cancelAll([...this.children]);
    this.endIfChildless();
  }

  private endIfChildless(): void {
    if (!this.isOn && this.running === 0) resolve(this.childless, undefined);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return turnOff(this).then();
  }
}
export type { Switch };

function checkOn(who: string, owner: Switch): Switch {
  if (checkInstance(who, owner, Switch).isOn) return owner;
  throw new Off(`${who}: the switch has been turned off`);
}

/** A switch that is on. The failure of a child comes out of `turnOff`, so be sure to call it, or use `withSwitch`. */
export function create(): Switch {
  return new Switch();
}

/** Whether `owner` has yet to be turned off. */
export function isOn(owner: Switch): boolean {
  return checkInstance("Switch.isOn", owner, Switch).isOn;
}

/** Throws `Off` if there is an `owner` and it is off. */
export function check(owner: Switch | undefined): void {
  if (owner !== undefined) checkOn("Switch.check", owner);
}

/** Has `hook` called when `owner`, if there is one, is turned off. Throws `Off` if it already is. */
export function addHook(owner: Switch | undefined, hook: () => Awaitable<unknown>): void {
  checkFunction("Switch.addHook", hook);
  const storage = capture();
  if (owner !== undefined) checkOn("Switch.addHook", owner).hooks.push(() => withStorage(storage, () => hook()));
}

/** `addHook`, but if `owner` is off it calls `hook` now, and waits for it. */
export function addHookOrExec(owner: Switch | undefined, hook: () => Awaitable<unknown>): Thread<void> {
  checkFunction("Switch.addHookOrExec", hook);
  if (owner !== undefined && !isOn(owner)) return bind(callToEnd("Switch.addHookOrExec", hook), () => unit);
  addHook(owner, hook);
  return unit;
}

/**
 * Starts `body()` as a child of `owner`, and gives its thread. If it fails, other than by being canceled, it turns the
 * switch off. Throws `Off` if the switch is off.
 */
export function spawn<T>(owner: Switch, body: () => Awaitable<T>): Thread<T> {
  checkFunction("Switch.spawn", body);
  return checkOn("Switch.spawn", owner).spawn(body);
}

/**
 * Cancels the children and waits for them; then starts the hooks, newest first, and waits for those. Fails as the first
 * child to fail did, or else the first hook. Calling it again only waits, and canceling it stops only the waiting.
 */
export function turnOff(owner: Switch): Thread<void> {
  checkInstance("Switch.turnOff", owner, Switch).turnOff();
  return protect(owner.ended);
}

/**
 * Runs `body` with a new switch, and turns that off when `body` has ended. A child that fails cancels `body`, and gives
 * the result its error. However the result ends, no child and no hook is running by then.
 */
export function withSwitch<T>(body: (owner: Switch) => Awaitable<T>): Thread<T> {
  checkFunction("Switch.withSwitch", body);
  const owner = new Switch();
  let hasFailed = false;
  owner.onFailure = () => (hasFailed = true);
  const thread = callGuarded("Switch.withSwitch", body, owner);
  owner.onFailure = () => cancel(thread);
  if (hasFailed) cancel(thread);
  onFailure(thread, (error) => owner.fail(error));
  return ensure(thread, () => noCancel(turnOff(owner)));
}
