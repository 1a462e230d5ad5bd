export { changes, fold } from "./event/accumulate.js";
export { create } from "./event/create.js";
export { limit } from "./event/limit.js";
export { next } from "./event/next.js";
export { notify, notify_p, notify_s } from "./event/notify.js";
export { filter, map } from "./event/transform.js";
export type { Event, Operator } from "./graph/event.js";
