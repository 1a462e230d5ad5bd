import { test } from "vitest";
import { onThreads } from "./players/threads.js";
import { replay } from "./scenarios.js";

test("threads do what OCaml's Lwt did in 800 recorded scenarios", () => replay("threads.jsonl", onThreads));
