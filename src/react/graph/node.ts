/*
 * The inside of an event, of an observer, or of a signal with a memory. There are three kinds:
 * - a source is written from outside (source.ts);
 * - a link has one input, and ends with it (link.ts);
 * - a join has several inputs, or a signal for one (join.ts).
 * This is what they share: an occurrence, an end, and a list of outputs.
 *
 * Invariant: a node is connected to its inputs exactly while it is eager or has outputs, and is not closed.
 */
import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt } from "../../lwt/index.js";
import type { Edge } from "./derived.js";
import { open, type Due } from "./open-step.js";
import { submit } from "./phase.js";
import { push } from "./push.js";
import type { Place } from "./ring.js";
import type { Owned, Reason, Scope } from "./scope.js";
import { NEVER, time } from "./time.js";
import { Tree } from "./tree.js";
import { COMPLETE, type End } from "./values.js";

/** What a reader holds of its input. An eager node is closed once no one can reach its handle. */
export interface Handle<T = unknown> {
  readonly node: Node<T>;
}

/** A node's connection to something outside: a signal, or a foreign Observable. */
export interface Port {
  /** The signal that it has computed at every change, if any. */
  readonly watched?: ReadonlySignal<unknown> | undefined;
  connect(): void;
  /** `scope` is whose doing that is. */
  disconnect(scope: Scope | undefined): void;
}

/** Pushing and pulling recurse, in Preact as here. */
const MAX_DEPTH = 1000;

export function checkDepth(who: string, depth: number): number {
  if (depth <= MAX_DEPTH) return depth;
  throw new Lwt.InvalidArgument(
    `${who}: more than ${MAX_DEPTH} derived events or signals in a row. Merge some of them`,
  );
}

export abstract class Node<T = unknown> implements Due, Owned {
  /** The last step in which it occurred, and with what. */
  occurredAt = NEVER;
  value = undefined as T;
  /** A node may occur and end in one step. The end is for good once the node is `closed`. */
  end: End | undefined = undefined;
  closed = false;
  /** Whether it is evaluated for its own sake, and not only for its outputs. */
  isEager = false;
  /** Whether needing it may start a foreign Observable. */
  isCold = false;
  port: Port | undefined = undefined;
  firstOutput: Edge | undefined = undefined;
  readonly depth: number;
  readonly tree: Tree;
  readonly scope: Scope | undefined;
  protected markedAt = NEVER;
  private lastOutput: Edge | undefined = undefined;
  /** A lazy node is in its scope only while it has outputs, so that one which is dropped can be collected. */
  private place: Place | undefined = undefined;

  constructor(scope: Scope | undefined, depth: number, tree?: Tree) {
    this.scope = scope;
    this.depth = depth;
    this.tree = tree ?? new Tree(this);
  }

  /** Of a node that is up to date. */
  get occurs(): boolean {
    return this.occurredAt === time.now;
  }

  /** Evaluates it, if this step has yet to. It fails where that would need the result of a rule that is running. */
  abstract pull(): boolean;

  /** Makes it eager until it ends. */
  keep(): this {
    if (this.closed) return this;
    if (!this.isEager && this.firstOutput === undefined) this.connect();
    this.isEager = true;
    this.isCold = false;
    // It must see an end that has come already, and what the open step has pushed so far.
    if (this.markedAt !== time.now) open.add(this);
    return this;
  }

  /** Makes it due, and so the joins below it, and outdates the signals that show any of that. */
  mark(): void {
    if (this.markedAt === time.now) return;
    this.markedAt = time.now;
    open.add(this);
    this.markBelow();
  }

  protected markBelow(): void {
    this.tree.mark();
  }

  settle(): void {
    if (this.occurredAt === time.now) push(this.firstOutput, this.value);
    if (this.end !== undefined) this.pushEnd();
  }

  pushEnd(): void {
    for (let edge = this.firstOutput; edge !== undefined; edge = edge.next) {
      const { link } = edge;
      if (link === undefined || link.closed) continue;
      link.end ??= this.end;
      link.pushEnd();
    }
    this.onEnded();
  }

  protected onEnded(): void {
    if (this.isEager) this.finish();
  }

  addOutput(edge: Edge): void {
    if (this.firstOutput === undefined && !this.isEager) {
      if (this.scope?.closed) this.finish();
      if (!this.closed) {
        this.place = this.scope?.addFirst(this);
        this.connect();
      }
    }
    const last = (edge.previous = this.lastOutput);
    this.lastOutput = edge;
    if (last === undefined) this.firstOutput = edge;
    else last.next = edge;
  }

  /** The edge keeps its `next`, since a push may be standing on it. */
  removeOutput({ previous, next, target }: Edge): void {
    if (previous === undefined) this.firstOutput = next;
    else previous.next = next;
    if (next === undefined) this.lastOutput = previous;
    else next.previous = previous;
    if (this.firstOutput === undefined && !this.isEager) this.disconnect(target.scope);
  }

  protected connect(): void {
    this.port?.connect();
  }

  /** A foreign Observable's node belongs to no one, so a failure as it is left is put down to its `lastReader`. */
  protected disconnect(lastReader?: Scope): void {
    this.place?.leave();
    this.port?.disconnect(this.scope ?? lastReader);
  }

  /** Ends it for good, and lets go of all that it needed. The caller tells what is below. */
  finish(end: End = COMPLETE): void {
    this.end ??= end;
    if (this.closed) return;
    this.closed = true;
    this.disconnect();
    this.release();
  }

  protected release(): void {
    this.port = undefined;
  }

  /** Ends it for good, in a step of its own if anyone is there to hear. */
  close(reason: Reason, end?: End): void {
    if (this.closed) return;
    if (this.firstOutput === undefined || reason === "switched") this.finish(end);
    // As a write to its root, it keeps its place among the sends of a `step`.
    if (this.firstOutput !== undefined) submit(() => (this.finish(end), this.mark()), this.tree.root, undefined);
  }
}

/** The first error among `inputs`; else the end of `lifelines`, once they have all ended. */
export function endOf(inputs: readonly Node[], lifelines = inputs): End | undefined {
  const failure = inputs.find(({ end }) => end?.failed);
  return failure?.end ?? (lifelines.every(({ end }) => end) ? COMPLETE : undefined);
}
