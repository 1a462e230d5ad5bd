import { capture, withOwner, type Storage } from "../../lwt/internal.js";
import { ambient, Scope } from "./scope.js";

/** Where the callbacks of a scope with `onError` run. It owns nothing, but what they make reports to that handler too. */
export class Guests extends Scope {
  override isUsers = true;

  constructor(onError: (error: unknown) => void) {
    super(undefined);
    this.onError = onError;
    this.guests = this;
  }

  override add(): undefined {}
  override addFirst(): undefined {}
  override addPure(): undefined {}

  /** `f`, called in this scope unless it is called in another. */
  wrap<F extends (...args: never[]) => unknown>(f: F): F {
    return ((...args) => {
      if (ambient.scope !== undefined) return f(...args);
      ambient.scope = this;
      try {
        return f(...args);
      } finally {
        ambient.scope = undefined;
      }
    }) as F;
  }

  /** The present context, in which the threads that a callback starts are guests too, unless `spawn` owns them. */
  capture(): Storage {
    return ambient.storage?.owner === undefined ? withOwner(this, capture) : capture();
  }
}
