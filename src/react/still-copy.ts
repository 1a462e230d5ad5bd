import { untracked } from "@preact/signals-core";
import { ambient, usersScope } from "./graph/scope.js";

type Write = (value: never) => void;

/**
 * What `make` gives in a scope that has ended from the start: signals keep their first values, and nothing runs. It
 * stands in for a live one that comes later. Its nth `send` or `set` then calls the nth of that, so no write is lost.
 */
export class StillCopy<T> {
  readonly value: T;
  private count = 0;
  private live: Write[] | undefined = undefined;
  private readonly early: (() => void)[] = [];

  constructor(make: () => T) {
    const ended = usersScope(undefined);
    ended.close("stopped");
    let isMaking = true;
    ended.onSource = () => {
      const index = this.count++;
      // What `make` itself writes, it writes again for the live one.
      return (value) => isMaking || this.write(index, value as never);
    };
    this.value = ended.run(() => untracked(make));
    isMaking = false;
  }

  private write(index: number, value: never): void {
    if (this.live) this.live[index]?.(value);
    else this.early.push(() => this.write(index, value));
  }

  /** Calls `make` again, in the ambient scope. */
  makeLive(make: () => T): T {
    const scope = ambient.scope!;
    const writes: Write[] = [];
    scope.onSource = (write) => (writes.push(write), write);
    try {
      return make();
    } finally {
      scope.onSource = undefined;
      // If the two calls have made different things, there is no telling which is which.
      this.live = writes.length === this.count ? writes : [];
    }
  }

  /** Makes the writes that came before the live one. */
  passOnWrites(): void {
    for (const write of this.early.splice(0)) write();
  }
}
