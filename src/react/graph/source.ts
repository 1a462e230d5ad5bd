import { Node } from "./node.js";
import { open } from "./open-step.js";
import { submit } from "./phase.js";
import type { Scope } from "./scope.js";
import { time } from "./time.js";

/** A node that occurs when it is written. */
export class Source<T> extends Node<T> {
  constructor(scope: Scope | undefined) {
    super(scope, 0);
  }

  pull(): boolean {
    return true;
  }

  /** A write, for `submit`. */
  occur(value: T): void {
    if (this.end === undefined) {
      this.value = value;
      this.occurredAt = time.now;
      this.tree.mark();
    }
    open.add(this);
  }
}

const occur = <T>(source: Source<T>, value: T): void => source.occur(value);

export function sender<T>(source: Source<T>): (value: T) => void {
  return (value) => submit(occur, source, value);
}
