import type { ReadonlySignal } from "@preact/signals-core";
import { current, type Storage } from "../../lwt/internal.js";

/** Why something ends: it was asked to, `S.bind` has switched away from it, or no one can reach it any more. */
export type Reason = "stopped" | "switched" | "collected";

export interface Owned {
  close(reason: Reason): void;
}

/** The scope that owns whatever is made now. Users' callbacks run with none, whoever happens to set them off. */
export const ambient = current as { scope: Scope | undefined; storage: Storage };

/** Things that end together: what `scope` or an `S.bind` callback made, or the parts of one stateful node. */
export class Scope implements Owned {
  /**
   * The selectors of the `S.bind`s that this is inside, outermost first. A watcher reads them before anything else, so
   * that what is about to be switched away ends first, and never sees the step that ends it.
   */
  readonly guards: readonly ReadonlySignal<unknown>[];
  closed = false;
  /** Whether an observer or a waiting thread has been made inside it, which the collector must never end. */
  pinned = false;
  private readonly parent: Scope | undefined;
  private readonly items = new Set<Owned>();

  constructor(parent: Scope | undefined, guard?: ReadonlySignal<unknown>) {
    const inherited = parent?.guards ?? [];
    this.guards = guard ? [...inherited, guard] : inherited;
    this.parent = parent;
    parent?.add(this);
  }

  add(item: Owned): void {
    if (this.closed) item.close("stopped");
    else this.items.add(item);
  }

  pin(): void {
    this.pinned = true;
    this.parent?.pin();
  }

  remove(item: Owned): void {
    this.items.delete(item);
  }

  /** Calls `make`, and owns what it makes. If it throws, that ends at once. */
  run<T>(make: () => T): T {
    const outer = ambient.scope;
    ambient.scope = this;
    try {
      return make();
    } catch (error) {
      this.close("switched");
      throw error;
    } finally {
      ambient.scope = outer;
    }
  }

  /** Newest first, so that observers go before the nodes that they observe. */
  close(reason: Reason): void {
    this.closed = true;
    this.parent?.remove(this);
    const items = [...this.items].reverse();
    this.items.clear();
    for (const item of items) item.close(reason);
  }
}

/** Puts `item` in the ambient scope, if there is one. */
export function own<T extends Owned>(item: T): T {
  ambient.scope?.add(item);
  return item;
}

const collector = /* @__PURE__ */ new FinalizationRegistry<Scope>((parts) => parts.pinned || parts.close("collected"));

/**
 * The sources of a stateful node hold its `parts` strongly, so users get a separate `face`, which the parts must not
 * refer to. When no one can reach the face, the parts are let go.
 */
export function closeWhenCollected<T extends object>(face: T, parts: Scope): T {
  collector.register(face, parts, parts);
  parts.add({ close: () => collector.unregister(parts) });
  return face;
}
