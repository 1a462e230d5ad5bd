import type { ReadonlySignal } from "@preact/signals-core";
import { usersFunction } from "../graph/debug.js";
import { nextSerial } from "../graph/jobs.js";
import type { Join } from "../graph/join.js";
import { open } from "../graph/open-step.js";
import { read } from "../graph/phase.js";
import { ambient, usersScope, type Scope } from "../graph/scope.js";
import { NONE } from "../graph/values.js";
import { watching } from "../graph/watcher.js";
import { keep } from "../observable/event.js";
import { functionFirst, pipeable, type Tail } from "../pipeable.js";
import { checkSignal, type Options } from "./check.js";
import { depthOf, eagerSignal, lazySignal, showing, type Operator } from "./make.js";
import type { Piped } from "./transform.js";

export function flatten<T>(
  who: string,
  signals: ReadonlySignal<ReadonlySignal<T>>,
  options?: Options<T>,
): ReadonlySignal<T> {
  return lazySignal(who, [signals], (inner: ReadonlySignal<T>) => checkSignal(who, inner).value, options);
}

/** Is whichever signal `signals` holds, from the very step that it changes: `switch(ss).value = ss.value.value`. */
function switchTo<T>(signals: ReadonlySignal<ReadonlySignal<T>>, options?: Options<T>): ReadonlySignal<T>;
function switchTo<T>(options?: Options<T>): Operator<ReadonlySignal<T>, T>;
function switchTo<T>(...tail: Tail): Piped<ReadonlySignal<T>, T> {
  return pipeable(tail, (signals: ReadonlySignal<ReadonlySignal<T>>, options?: Options<T>) =>
    flatten("S.switch", signals, options),
  );
}
export { switchTo as switch };

/** What one call of the function of a `bind` has made, and the input that it stands for. */
interface Panel<A, B> {
  readonly input: A;
  readonly scope: Scope;
  readonly signal: ReadonlySignal<B>;
}

function panels<A, B>(signal: ReadonlySignal<A>, f: (value: A) => ReadonlySignal<B>): Join<never, Panel<A, B>> {
  const parts = ambient.scope;
  const makePanel = (input: A): Panel<A, B> => {
    const scope = usersScope(parts);
    return { input, scope, signal: scope.run(() => checkSignal("S.bind (the function's result)", f(input))) };
  };
  // A read in the middle of a step opens a panel on trial. The old one ends only if the step ends away from it.
  let shown: Panel<A, B>;
  let trial: Panel<A, B> | undefined;
  const rule = (input: A, self: Join<never, Panel<A, B>>): typeof NONE => {
    if (trial && trial.scope !== shown.scope) trial.scope.close("switched");
    trial = undefined;
    if (Object.is(input, shown.input)) return NONE;
    // If the function throws, the old panel stands for the new input.
    self.state = trial = { ...shown, input };
    self.state = trial = makePanel(input);
    return NONE;
  };
  const selector = { serial: nextSerial(), settle: () => node.settle() };
  const node: Join<never, Panel<A, B>> = watching(signal, 0, undefined as never, rule, {
    mark() {
      open.needExtras().selectors.push(selector);
      node.mark();
    },
  });
  shown = node.state = read(() => makePanel(signal.peek()));
  node.onSettled = () => {
    // Only now, so that an Observable which both panels need stays subscribed.
    if (trial && trial.scope !== shown.scope) shown.scope.close("switched");
    shown = trial ?? shown;
    trial = undefined;
  };
  return keep(node);
}

/**
 * `bind(s, f) = switch(map(f, s))`, with `f` in a scope of its own: all that one call makes, notifiers too, ends at the
 * next, and does not see the step that ends it. If `f` throws, that is reported and the previous signal stays.
 */
export function bind<A, B>(
  signal: ReadonlySignal<A>,
  f: (value: A) => ReadonlySignal<B>,
  options?: Options<B>,
): ReadonlySignal<B>;
export function bind<A, B>(f: (value: A) => ReadonlySignal<B>, options?: Options<B>): Operator<A, B>;
export function bind<A, B>(...args: Tail): Piped<A, B> {
  const [given, tail] = functionFirst<(value: A) => ReadonlySignal<B>>(args);
  const f = usersFunction("S.bind", given);
  return pipeable(tail, (signal: ReadonlySignal<A>, options?: Options<B>) =>
    eagerSignal("S.bind", depthOf("S.bind", [signal]), () =>
      lazySignal("S.bind", [showing(panels(signal, f))], (panel: Panel<A, B>) => panel.signal.value, options),
    ),
  );
}
