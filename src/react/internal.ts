// What lwt-ts/hooks may use besides the public entry. Users cannot import it.
export { inEndedScope } from "./ended-scope.js";
export { handleOf } from "./observable/event.js";
export { usersGate } from "./pacing/gate.js";
export { checkSignal } from "./signal/check.js";
