/*
 * The syslog daemon, as an output channel whose every line is a datagram. The channel brings back-pressure and the flush
 * at exit. The socket is never connected, so a daemon that has restarted is found again.
 */
import { Lwt } from "../../lwt/index.js";
import { checkOptions, misuse, unit, type Thread } from "../../lwt/internal.js";
import { WRITABLE } from "../addon.js";
import { checkPath, hasCode } from "../errors.js";
import type { Device } from "../io/device.js";
import { flush, OutputChannel } from "../io/output.js";
import { sendto } from "../net/messages.js";
import { socket } from "../net/socket.js";
import type { FileDescr } from "../sys/descriptor.js";
import { compileTemplate } from "./format.js";
import { Logger } from "./logger.js";
import { emit } from "./outputs.js";
import type { Level } from "./sections.js";

// oxfmt-ignore
const FACILITIES = {
  kernel: 0, user: 1, mail: 2, daemon: 3, auth: 4, syslog: 5, lpr: 6, news: 7, uucp: 8, cron: 9, authpriv: 10, ftp: 11,
  local0: 16, local1: 17, local2: 18, local3: 19, local4: 20, local5: 21, local6: 22, local7: 23,
} as const;
const SEVERITIES: Record<Level, number> = { debug: 7, info: 6, notice: 5, warning: 4, error: 3, fatal: 2 };

/** Lines are cut to this many bytes, and by halves from there while the kernel refuses them: macOS takes 2 KiB. */
const LONGEST_LINE = 8192;
const SHORTEST_CUT = 512;
const DEFAULT_PATH = process.platform === "darwin" ? "/var/run/syslog" : "/dev/log";

/** The kind of program that a syslog message comes from. */
export type Facility = keyof typeof FACILITIES;

/** What `Log.syslog` takes. */
export interface SyslogOptions {
  /** By default `"user"`. */
  facility?: Facility;
  /** The daemon's datagram socket. By default `"/dev/log"`, or on macOS `"/var/run/syslog"`. */
  path?: string;
  /** What follows the priority and the time. By default `"$(name)[$(pid)]: $(section): $(message)"`. */
  template?: string;
}

/** Local time as syslog(3) writes it: `Mar  7 09:05:00`. */
function timestamp(): string {
  const [, month, day, , time] = new Date().toString().split(" ");
  return `${month} ${day!.replace(/^0/, " ")} ${time}`;
}

/** How many of the `length` bytes at `offset` are whole characters within `most`. */
function cut(buffer: Uint8Array, offset: number, length: number, most: number): number {
  if (length <= most) return length;
  while ((buffer[offset + most]! & 0xc0) === 0x80) most--;
  return most;
}

function datagramDevice(fd: FileDescr, path: string): Device {
  let longest = LONGEST_LINE;
  /** Taking no bytes has the line offered again. */
  function shorten(error: unknown): Thread<number> {
    if (!hasCode(error, "EMSGSIZE") || longest <= SHORTEST_CUT) return Lwt.fail(error);
    longest /= 2;
    return Lwt.return(0);
  }
  return {
    transfer(buffer, offset) {
      const length = buffer.indexOf(0x0a, offset) - offset;
      const send = (): Thread<number> => sendto(fd, buffer, offset, cut(buffer, offset, length, longest), [], { path });
      return Lwt.tryBind(send, () => Lwt.return(length + 1), shorten);
    },
    close: () => unit,
    // So macOS says that the daemon's queue is full.
    isPassing: (error) => hasCode(error, "ENOBUFS"),
    push(timeout) {
      // Readiness says nothing of the daemon's queue, so give the daemon a moment and try again.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.min(timeout, 1));
      fd.inner.onReady(WRITABLE);
    },
  };
}

/**
 * Logs to the syslog daemon, one datagram a line. Lines are cut at 8 KiB, or at what the system allows, which on macOS
 * is 2 KiB. `fatal` is sent as `LOG_CRIT`. A message waits while the daemon is behind, and fails with a `UnixError`
 * while it is absent; later ones try again.
 */
export function syslog(options: SyslogOptions = {}): Logger {
  checkOptions("Log.syslog", options);
  const { facility = "user", path = DEFAULT_PATH, template = "$(name)[$(pid)]: $(section): $(message)" } = options;
  if (!Object.hasOwn(FACILITIES, facility))
    throw misuse("Log.syslog", `a facility among ${Object.keys(FACILITIES).join(", ")}`, facility);
  checkPath("Log.syslog", path);
  if (path === "") throw misuse("Log.syslog", "the path of a socket", path);
  const render = compileTemplate("Log.syslog", template);
  if (template.includes("\n")) throw misuse("Log.syslog", "a template of one line", template);

  const fd = socket("PF_UNIX", "SOCK_DGRAM");
  let output = new OutputChannel(datagramDevice(fd, path));
  /** A failure ends a channel, but datagrams stand alone, so a new channel can carry on. */
  function working(): OutputChannel {
    if (output.writer.failure) output = new OutputChannel(datagramDevice(fd, path));
    return output;
  }
  return new Logger(
    ({ name: section }, level, lines) => {
      const header = `<${8 * FACILITIES[facility] + SEVERITIES[level]}>${timestamp()} `;
      return emit(
        working(),
        lines.map((message) => header + render({ section, level, message })),
      );
    },
    () =>
      Lwt.finalize(
        () => flush(working()),
        () => fd.inner.close(),
      ),
  );
}
