export { waitpid, type ProcessStatus } from "./child.js";
