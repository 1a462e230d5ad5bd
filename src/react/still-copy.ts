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
  private live: readonly Write[] = [];
  /** The writes that have come before the live one is in use. Afterwards there is no list. */
  private early: { readonly index: number; readonly value: unknown }[] | undefined = [];

  constructor(make: () => T) {
    const ended = usersScope(undefined);
    ended.close("stopped");
    ended.onSource = () => {
      const index = this.count++;
      return (value) => {
        if (this.early) this.early.push({ index, value });
        else this.live[index]?.(value as never);
      };
    };
    this.value = ended.run(() => untracked(make));
    // What `make` itself writes, it writes again for the live one.
    this.early = [];
  }

  /** Calls `make` again, in the ambient scope. */
  makeLive(make: () => T): T {
    const scope = ambient.scope!;
    const writes: Write[] = [];
    scope.onSource = (write) => {
      const index = writes.push(write) - 1;
      return (value) => (scope.onSource ?? this.forgetRepeated(index, value), write(value));
    };
    try {
      return make();
    } finally {
      scope.onSource = undefined;
      // If the two calls have made different things, there is no telling which is which.
      this.live = writes.length === this.count ? writes : [];
    }
  }

  /** An effect that depends on the result writes to the copy, and then again to the live one. That is to count once. */
  private forgetRepeated(index: number, value: unknown): void {
    const isObject = Object(value) === value;
    const position = this.early?.findIndex(
      (write) =>
        write.index === index && (isObject ? Object(write.value) === write.value : Object.is(write.value, value)),
    );
    if (position !== undefined && position >= 0) this.early!.splice(position, 1);
  }

  /** Makes the writes that came before the live one was in use. */
  passOnWrites(): void {
    const { early = [] } = this;
    this.early = undefined;
    for (const { index, value } of early) this.live[index]?.(value as never);
  }
}
