// Ends what no one can reach any more. On a host that cannot tell, things end only when they are stopped.
import { attempt } from "../../lwt/internal.js";
import { Place } from "./ring.js";
import type { Owned, Scope } from "./scope.js";
import { weakly, type Reference } from "./weak.js";

/** It holds what it is to close weakly, so a graph that nothing can reach or write to is freed whole. */
const registry = /* @__PURE__ */ attempt(() => new FinalizationRegistry(release));

function release(held: Reference<Owned & { readonly pinned?: boolean }>): void {
  const item = held.deref();
  if (item && !item.pinned) item.close("collected");
}

export function whenCollected(target: object, item: Owned): void {
  registry?.register(target, weakly(item));
}

/** To register is costly. So it waits until the present run of code is over: nothing is collected sooner, and many end sooner. */
class Registration implements Owned {
  private readonly face: object;
  private readonly parts: Scope;
  private readonly turn = unregistered.add(this);
  place: Place | undefined = undefined;

  constructor(face: object, parts: Scope) {
    this.face = face;
    this.parts = parts;
  }

  register(): void {
    this.place?.leave();
    whenCollected(this.face, this.parts);
  }

  close(): void {
    this.turn.leave();
  }
}

const unregistered = /* @__PURE__ */ new Place<Registration>();
let isRegistering = false;

function registerAll(): void {
  while (unregistered.next !== unregistered) unregistered.next.leave().register();
  isRegistering = false;
}

/**
 * The sources of a stateful node hold its `parts` strongly, so users get a separate `face`, which the parts must not
 * refer to. When no one can reach the face, the parts are closed.
 */
export function closeWhenCollected<T extends object>(face: T, parts: Scope): T {
  const registration = new Registration(face, parts);
  registration.place = parts.add(registration);
  if (!isRegistering) void Promise.resolve().then(registerAll);
  isRegistering = true;
  return face;
}
