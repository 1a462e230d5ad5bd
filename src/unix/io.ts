export * from "./io/binary.js";
export * from "./io/channel.js";
export * from "./io/memory.js";
export { ofReadable } from "./io/streams/of-readable.js";
export { ofWritable, withWritable, type ByteWritable } from "./io/streams/of-writable.js";
export * from "./io/streams/to-node.js";
export * from "./io/temp.js";
export {
  read,
  readChar,
  readCharOpt,
  readInto,
  readLine,
  readLineOpt,
  readLines,
  type InputChannel,
} from "./io/input.js";
export { EndOfFile, LineTooLong } from "./io/lines.js";
export { make, type MakeOptions } from "./io/make.js";
export {
  close,
  linesOfFile,
  linesToFile,
  ofFd,
  openFile,
  pipe,
  withFile,
  type Channel,
  type FileOptions,
  type Mode,
} from "./io/open.js";
export {
  flush,
  fprint,
  fprintf,
  fprintl,
  fprintlf,
  write,
  writeChar,
  writeLine,
  writeLines,
  type LineSource,
  type OutputChannel,
} from "./io/output.js";
export {
  eprint,
  eprintf,
  eprintl,
  eprintlf,
  print,
  printf,
  printl,
  printlf,
  stderr,
  stdin,
  stdout,
} from "./io/standard.js";
export type { Channels } from "./net/connection.js";
export { establishServer, shutdownServer, type AddressLike, type Server, type ServerOptions } from "./net/server.js";
export { openConnection, withConnection, type ConnectionOptions } from "./net/stream.js";
