export { Empty } from "./core/errors.js";
export { fold, fold_s, iter, iter_n, iter_p, iter_s } from "./stream/consume.js";
export {
  clone,
  Closed,
  create,
  createBounded,
  END,
  from,
  ofArray,
  ofIterable,
  type End,
  type FromOptions,
  type Options,
} from "./stream/create.js";
export { ofAsyncIterable, ofReadableStream, toReadableStream } from "./stream/interop.js";
export { append, choose, combine, concat, type ItemOf } from "./stream/merge.js";
export {
  closed,
  get,
  getAvailable,
  getAvailableUpTo,
  isClosed,
  isEmpty,
  junk,
  junkAvailable,
  lastNew,
  next,
  nget,
  njunk,
  npeek,
  peek,
  toArray,
} from "./stream/read.js";
export {
  find,
  find_s,
  findMap,
  findMap_s,
  getWhile,
  getWhile_s,
  junkWhile,
  junkWhile_s,
  parse,
} from "./stream/scan.js";
export type { Stream } from "./stream/stream.js";
export {
  filter,
  filter_s,
  filterMap,
  filterMap_s,
  flatten,
  map,
  map_s,
  mapList,
  mapList_s,
  wrapExn,
  type Result,
} from "./stream/transform.js";
