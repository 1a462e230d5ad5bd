export type { Equality, Operator, Options } from "./graph/signal.js";
export { l2 } from "./signal/combine.js";
export { create, value } from "./signal/create.js";
export { fold, hold, type Holder } from "./signal/from-event.js";
export { limit, type LimitOptions } from "./signal/limit.js";
export { notify, notify_p, notify_s, notifyLatest } from "./signal/notify.js";
export { changes, type Sampler } from "./signal/to-event.js";
export { filter, map } from "./signal/transform.js";
