export { read, readChar, readInto, readLine, readLineOpt, readLines, type InputChannel } from "./io/input.js";
export { EndOfFile, LineTooLong } from "./io/lines.js";
export { make, type MakeOptions } from "./io/make.js";
export { close, ofFd, openFile, pipe, withFile, type Channel, type FileOptions, type Mode } from "./io/open.js";
export { flush, write, writeChar, writeLine, type OutputChannel } from "./io/output.js";
export { eprint, eprintl, print, printl, stderr, stdin, stdout } from "./io/standard.js";
export * from "./net/io-exports.js";
