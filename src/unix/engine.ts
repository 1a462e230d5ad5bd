export {
  get,
  iter,
  onReadable,
  onTimer,
  onWritable,
  readableCount,
  set,
  timerCount,
  writableCount,
  type Callback,
  type Engine,
  type Event,
} from "./loop/engine.js";
export { libuv, poll } from "./loop/multiplexer.js";
