// A module of its own, so that bundlers drop it, and debug mode with it: a page has no environment.
import { attempt } from "./core/host.js";
import { setDebug } from "./debug.js";

const { process, Deno } = globalThis as {
  process?: { env?: Record<string, string> };
  Deno?: { permissions?: { querySync?(permission: object): { state: string } } };
};

// Without leave to read a variable, Deno would prompt for it, or throw.
const mayRead =
  Deno === undefined || Deno.permissions?.querySync?.({ name: "env", variable: "LWT_DEBUG" }).state === "granted";

if (mayRead && attempt(() => process?.env?.LWT_DEBUG) === "1") setDebug(true);
