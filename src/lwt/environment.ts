// A module of its own, so that bundlers drop it, and debug mode with it: a page has no environment.
import { setDebug } from "./debug.js";

if ((globalThis as { process?: { env?: Record<string, string> } }).process?.env?.LWT_DEBUG === "1") setDebug(true);
