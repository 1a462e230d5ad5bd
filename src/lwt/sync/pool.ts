import { cancel, noCancel, protected as protect } from "../core/cancel.js";
import { Canceled, checkCount, checkFunction, checkInstance, checkOptions } from "../core/errors.js";
import { gen, type Steps } from "../core/generator.js";
import { report } from "../core/hook.js";
import { join } from "../core/join.js";
import { callGuarded, callToEnd } from "../core/guard.js";
import { bind, branch, ensure } from "../core/sequence.js";
import { failed, returned, unit, type Awaitable, type Thread } from "../core/thread.js";
import { Permits } from "./permits.js";

/** The options of `Pool.create`. */
export interface Options<T> {
  /** Asked before a resource is used again. On a no it is disposed and replaced; on a failure, `use` fails too. */
  readonly validate?: (resource: T) => Awaitable<boolean>;
  /** Asked after a use has failed or been canceled. Unless it says yes, the resource is disposed. */
  readonly check?: (resource: T) => Awaitable<boolean>;
  /** Ends a resource that the pool gives up. It is never canceled. */
  readonly dispose?: (resource: T) => Awaitable<unknown>;
}

interface Member<T> {
  readonly resource: T;
  /** The number of `clear`s before it was made. */
  readonly generation: number;
}

/** A bounded set of resources, made when needed and used again. Disposing the pool clears it. */
class Pool<in out T> implements AsyncDisposable {
  declare protected readonly holds: (resource: T) => T;
  /** @internal Whoever makes, uses or disposes a resource has a permit, so there are never too many. */
  readonly permits: Permits;
  private readonly make: () => Awaitable<T>;
  private readonly options: Options<T>;
  private readonly idle: Member<T>[] = [];
  private generation = 0;

  /** @internal */
  constructor(size: number, make: () => Awaitable<T>, options: Options<T>) {
    this.permits = new Permits(size);
    this.make = make;
    this.options = options;
  }

  /** @internal */
  use<R>(body: (resource: T) => Awaitable<R>): Thread<R> {
    const { release } = this.permits;
    return bind(this.permits.acquire(), () => {
      const obtaining = gen(() => this.obtain());
      return branch(
        protect(obtaining),
        (member) => ensure(this.lend(member, body), release),
        (error) => {
          // The caller leaves at once. A resource that arrives all the same is kept for the next.
          cancel(obtaining);
          void ensure(
            branch(
              obtaining,
              (member) => this.restore(member),
              () => unit,
            ),
            release,
          );
          return failed(error);
        },
      );
    });
  }

  private *obtain(): Steps<Member<T>> {
    const { validate } = this.options;
    for (let member; (member = this.idle.pop());) {
      try {
        if (!validate || (yield* callToEnd("Pool.use (validate)", validate, member.resource))) return member;
      } catch (error) {
        yield* error instanceof Canceled ? this.restore(member) : this.discard(member);
        throw error;
      }
      yield* this.discard(member);
    }
    const { generation } = this;
    return { resource: yield* callToEnd("Pool.use (create)", this.make), generation };
  }

  private lend<R>(member: Member<T>, body: (resource: T) => Awaitable<R>): Thread<R> {
    return branch(
      callGuarded("Pool.use", body, member.resource),
      (value) => bind(this.restore(member), () => returned(value)),
      (error) => bind(noCancel(this.inspect(member)), () => failed(error)),
    );
  }

  private inspect(member: Member<T>): Thread<unknown> {
    const { check = () => returned(true) } = this.options;
    return branch(
      callToEnd("Pool.use (check)", check, member.resource),
      (isSound) => (isSound ? this.restore(member) : this.discard(member)),
      () => this.discard(member),
    );
  }

  private restore(member: Member<T>): Thread<unknown> {
    if (member.generation !== this.generation) return this.discard(member);
    this.idle.push(member);
    return unit;
  }

  private dispose({ resource }: Member<T>): Thread<unknown> {
    return noCancel(callToEnd("Pool (dispose)", this.options.dispose ?? (() => unit), resource));
  }

  // The caller has its own result to give, so a failure here goes to the hook.
  private discard(member: Member<T>): Thread<unknown> {
    return branch(this.dispose(member), returned, (error) => returned(report(error)));
  }

  /** @internal */
  clear(): Thread<void> {
    this.generation++;
    const members = this.idle.splice(0);
    // Ahead of the queue: a waiter must not make a replacement while the old one is still there.
    this.permits.free -= members.length;
    return join(members.map((member) => ensure(this.dispose(member), this.permits.release)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.clear().then();
  }
}
export type { Pool };

/** A pool of at most `size` resources, which `make` gives when none is idle. */
export function create<T>(size: number, make: () => Awaitable<T>, options: Options<NoInfer<T>> = {}): Pool<T> {
  checkCount("Pool.create", "the size", size, 1);
  checkFunction("Pool.create", make);
  checkOptions("Pool.create", options);
  for (const name of ["validate", "check", "dispose"] as const)
    checkFunction(`Pool.create (${name})`, options[name] ?? make);
  return new Pool(size, make, options);
}

/**
 * Waits its turn for a resource, runs `body` with it, and gives it back however that ends. Canceling it at any moment
 * loses neither a resource nor a place in the pool.
 */
export function use<T, R>(pool: Pool<T>, body: (resource: T) => Awaitable<R>): Thread<R> {
  checkInstance("Pool.use", pool, Pool);
  checkFunction("Pool.use", body);
  return pool.use(body);
}

/** Disposes the idle resources now, and those in use when they come back. The pool makes new ones as needed. */
export function clear<T>(pool: Pool<T>): Thread<void> {
  return checkInstance("Pool.clear", pool, Pool).clear();
}

/** How many calls of `use` are waiting for their turn. */
export function waitQueueLength<T>(pool: Pool<T>): number {
  return checkInstance("Pool.waitQueueLength", pool, Pool).permits.waiters.size;
}
