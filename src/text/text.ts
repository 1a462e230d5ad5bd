export type { Errors } from "./encoding/encoder.js";
export { DecodeError, EncodeError } from "./encoding/errors.js";
export {
  read,
  readChar,
  readCharOpt,
  readLine,
  readLineOpt,
  readLines,
  type InputChannel,
  type LineOptions,
} from "./encoding/input.js";
export * from "./encoding/open.js";
export {
  flush,
  fprintf,
  fprintlf,
  write,
  write as fprint,
  writeChar,
  writeLine,
  writeLine as fprintl,
  writeLines,
  type OutputChannel,
} from "./encoding/output.js";
export * from "./encoding/standard.js";
