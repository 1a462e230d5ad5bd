/**
 * Events (RxJS Observables) and signals (Preact's), with simultaneous steps and a bridge to threads.
 * @module lwt-ts/react
 */
/// <reference lib="esnext.disposable" preserve="true" />
export * as E from "./e.js";
export * as S from "./s.js";
export type { Gate } from "./pacing/gate.js";
export type { Notifier, NotifyOptions } from "./notifier.js";
export { step } from "./graph/phase.js";
export type { TraceOptions } from "./trace.js";
export { animationFrame } from "./frame.js";
export { inspect, type Inspected } from "./inspect.js";
export { scope, type Scoped, type ScopeOptions } from "./scope.js";
export { spawn } from "./spawn.js";
