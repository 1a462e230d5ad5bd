// What lwt-ts/hooks may use besides the public entry. Users cannot import it.
export { handleOf } from "./observable/event.js";
export { StillCopy } from "./still-copy.js";
