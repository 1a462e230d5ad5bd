export { detach, type Export, type Options } from "./preemptive/detach.js";
export {
  getBounds,
  getMaxNumberOfThreadsQueued,
  QueueFull,
  setBounds,
  setMaxNumberOfThreadsQueued,
  WorkerDied,
} from "./preemptive/pool.js";
