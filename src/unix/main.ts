export { onEnterIter, onLeaveIter, type Hook } from "./loop/iteration.js";
export { Deadlock } from "./main/drive.js";
export { atExit } from "./main/exit.js";
export { run, runSync, type Program } from "./main/run.js";
