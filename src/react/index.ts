/**
 * Events (RxJS Observables) and signals (Preact's), with simultaneous steps and a bridge to threads.
 * @module lwt-ts/react
 */
export * as E from "./e.js";
export * as S from "./s.js";
export type { Gate } from "./graph/gate.js";
export type { Notifier, NotifyOptions } from "./graph/notifier.js";
export { step } from "./graph/step.js";
export type { TraceOptions } from "./graph/effects.js";
export { animationFrame } from "./frame.js";
export { scope, type Scoped } from "./scope.js";
