export { WorkerDied } from "./preemptive/crew.js";
export { detach, type Export, type Options } from "./preemptive/detach.js";
export {
  getBounds,
  getMaxNumberOfThreadsQueued,
  QueueFull,
  setBounds,
  setMaxNumberOfThreadsQueued,
} from "./preemptive/pool.js";
