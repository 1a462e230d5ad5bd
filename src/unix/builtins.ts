// Importing one of these modules evaluates all of its lazy exports, which costs several milliseconds each.
export const { errno: errorNumbers, signals: signalNumbers } = process.getBuiltinModule("node:os").constants;
export const { fileURLToPath } = process.getBuiltinModule("node:url");
export const { constants: bufferLimits } = process.getBuiltinModule("node:buffer");
export const { constants: openFlags, existsSync } = process.getBuiltinModule("node:fs");
export const { format, inspect } = process.getBuiltinModule("node:util");
