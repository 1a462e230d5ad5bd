import { expect, test } from "vitest";
import { captureReports } from "../support/threads.js";
import { fromPlaces, onSources } from "./players/react.js";
import { replay } from "./scenarios.js";

function conforms(_name, player) {
  using reports = captureReports();
  replay("react.jsonl", player);
  expect(reports.errors).toEqual([]);
}

test.each(Object.entries(onSources))(
  "on %s, events and signals do what OCaml's did in 800 recorded scenarios",
  conforms,
);
test.each(Object.entries(fromPlaces))("they do the same when each operation comes from inside %s", conforms);
