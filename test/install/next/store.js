// What the recipes get for "../store": the manual's store, with a label that tells whether any copy of it is watched.
import { computed } from "@preact/signals-core";
import { label as original } from "./manual-store";

export { request } from "./manual-store";

globalThis.watched ??= 0;
export const label = computed(() => original.value, {
  watched: () => globalThis.watched++,
  unwatched: () => globalThis.watched--,
});

/** Which of the loads of this module this is. */
export const copy = (globalThis.labels ??= []).push(label);
