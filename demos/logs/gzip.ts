/*
 * Unpacks gzip as it is read. It is recognised by its content, in files and on standard input. An archive that is
 * damaged, cut short or joined to plain text in one stream stops the program with an error.
 */
import { createGunzip, type Gunzip } from "node:zlib";
import { Lwt } from "lwt-ts";
import { UserError } from "../common/cli.js";
import type { Read } from "./lines.js";

export const GZIP_MAGIC = "1f8b";
const CHUNK = 1 << 16;

/**
 * What `read` gives, unpacked, through all its members. Only a chunk or two are unpacked ahead of the reader, however
 * well they were packed. Data that is damaged or stops short fails the read.
 */
export function gunzipped(source: string, read: Read): Read {
  const input = Buffer.alloc(CHUNK);
  let output: Buffer = Buffer.alloc(0);
  /** Absent at the start, and after padding: zlib ends at zeros between members, and would drop what follows them. */
  let zlib: Gunzip | undefined;
  /** The bytes of `input` that were last given to `zlib`, and how many it has been given in all. */
  let last = input.subarray(0, 0);
  let given = 0;
  let isBusy = false;
  let hasEnded = false;
  let wake: (() => void) | undefined;

  function feed(bytes: typeof input): void {
    if (!zlib) {
      const start = bytes.findIndex((byte) => byte !== 0);
      if (start < 0) return;
      bytes = bytes.subarray(start);
      given = 0;
      zlib = createGunzip({ chunkSize: CHUNK });
      for (const event of ["readable", "end", "error"]) zlib.on(event, () => wake?.());
    }
    const fed = zlib;
    last = bytes;
    given += bytes.length;
    isBusy = true;
    fed.write(bytes, () => {
      // With bytes left over, it is about to end.
      if (fed === zlib && fed.bytesWritten === given) isBusy = false;
      wake?.();
    });
  }

  function* advance(): Lwt.Steps<void> {
    if (zlib?.errored) throw damaged(source, zlib.errored);
    const unpacked = zlib?.read() as Buffer | null | undefined;
    if (unpacked) output = unpacked;
    else if (zlib?.readableEnded) {
      const unused = last.subarray(last.length - (given - zlib.bytesWritten));
      zlib.destroy();
      [zlib, isBusy] = [undefined, false];
      feed(unused);
    } else if (isBusy || hasEnded) yield* Lwt.from(new Promise<void>((resolve) => (wake = resolve)));
    else {
      const count = yield* read(input, 0, CHUNK);
      hasEnded = count === 0;
      if (hasEnded) zlib?.end();
      else feed(input.subarray(0, count));
    }
  }

  return Lwt.fn(function* (buffer, offset, length) {
    while (output.length === 0) {
      if (hasEnded && !zlib) return 0;
      yield* advance();
    }
    const count = output.copy(buffer, offset, 0, Math.min(length, output.length));
    output = output.subarray(count);
    return count;
  });
}

function damaged(source: string, { code, message }: NodeJS.ErrnoException): UserError {
  const cause = code === "Z_BUF_ERROR" ? "is cut short" : `is damaged, or followed by something else (${message})`;
  return new UserError(`cannot read ${source}: its gzip data ${cause}`);
}
