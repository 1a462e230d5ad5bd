import { Node } from "./node.js";
import { push } from "./push.js";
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

  /** The same as any node's. A copy that sees only sources makes a send a tenth faster. */
  override settle(): void {
    if (this.occurredAt === time.now) push(this.firstOutput, this.value);
    if (this.end !== undefined) this.pushEnd();
  }

  take(value: T): void {
    if (this.end !== undefined) return;
    this.value = value;
    this.occurredAt = time.now;
    this.tree.mark();
  }
}
