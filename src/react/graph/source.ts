import { Node } from "./node.js";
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

  take(value: T): void {
    if (this.end !== undefined) return;
    this.value = value;
    this.occurredAt = time.now;
    this.tree.mark();
  }
}
