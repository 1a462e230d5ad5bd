export { accum, changes, diff, dropOnce, fold, once } from "./event/accumulate.js";
export {
  app,
  dismiss,
  l2,
  l3,
  l4,
  l5,
  l6,
  lift,
  merge,
  select,
  switch,
  until,
  type Events,
  type ValueOf,
} from "./event/combine.js";
export { connect, type ConnectOptions, type Link, type Session } from "./event/connect.js";
export { create, fix, never, stop } from "./event/create.js";
export { batch, debounce, limit, type BatchOptions } from "./event/limit.js";
export { next } from "./event/next.js";
export { keep, notify, notify_p, notify_s, trace, withFinaliser } from "./event/notify.js";
export {
  delay,
  from,
  fromEmitter,
  fromEventTarget,
  ofStream,
  ofThread,
  type Emitter,
  type ListenerOptions,
  type Target,
} from "./event/sources.js";
export { toStream, type StreamOptions } from "./event/stream.js";
export {
  accum_s,
  app_p,
  app_s,
  diff_s,
  filter_p,
  filter_s,
  fmap_p,
  fmap_s,
  fold_s,
  map_p,
  map_s,
  mapLatest,
  merge_s,
  run_p,
  run_s,
} from "./event/threaded.js";
export { filter, fmap, map, on, stamp } from "./event/transform.js";
export type { Event, Operator, Pipe } from "./observable/event.js";
export { Overflow, type OverflowPolicy } from "./observable/inbox.js";
export { flushEvent as flush } from "./pacing/flush.js";
export type { DebounceOptions } from "./pacing/deadline.js";
