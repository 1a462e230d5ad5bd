export type { Equality } from "./graph/values.js";
export type { Options } from "./signal/check.js";
export type { Operator } from "./signal/make.js";
export { app, l2, l3, l4, l5, l6, lift, merge, type Signals } from "./signal/combine.js";
export { const, create, fix, stop, value } from "./signal/create.js";
export { accum, dismiss, flip, fold, hold, type Holder } from "./signal/from-event.js";
export { debounce, limit, type DebounceOptions, type LimitOptions } from "./signal/limit.js";
export { keep, notify, notify_p, notify_s, notifyLatest, trace, withFinaliser } from "./signal/notify.js";
export { resource, type Resource } from "./signal/resource.js";
export { bind, switch } from "./signal/switch.js";
export { l2_s, l3_s, l4_s, l5_s, l6_s } from "./signal/threaded-lift.js";
export {
  accum_s,
  app_s,
  bind_s,
  diff_s,
  filter_s,
  fmap_s,
  fold_s,
  map_s,
  merge_s,
  run_s,
  sample_s,
  type Later,
  type LaterOperator,
} from "./signal/threaded.js";
export { changes, diff, edge, fall, rise, sample, type Sampler } from "./signal/to-event.js";
export { filter, fmap, map, on } from "./signal/transform.js";
export { waitFor } from "./signal/wait.js";
export { collect } from "./signal/collect.js";
export { flushSignal as flush, isPending } from "./pacing/flush.js";
export { fromStore, type Store } from "./signal/store.js";
export { toObservable } from "./signal/to-observable.js";
export { toStream, type StreamOptions } from "./signal/stream.js";
export { window, windowBy, type WindowSpec } from "./signal/window.js";
