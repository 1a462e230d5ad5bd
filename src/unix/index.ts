/**
 * System calls, buffered channels and the main loop, for Node on Unix.
 *
 * Each JavaScript thread has one private event loop, which watches descriptors, signals and finished jobs. Node's loop
 * watches it in turn, so threads run beside promises and Node's own IO with no call to start them. A wait keeps the
 * process alive. A job is a call that may block, and runs on a pool of system threads. The pool grows, so a stalled
 * disk holds up no other call.
 *
 * A system call that fails gives a `Unix.UnixError`, and whatever is closed gives `EBADF`. A wrong argument throws
 * `Lwt.InvalidArgument` at once. When descriptors run out, the calls that need a new one fail with `EMFILE` or
 * `ENFILE`, and work again once some are free. Reading, writing, waiting and closing need none.
 *
 * Each worker has a loop of its own. However a worker ends, its jobs are canceled and its notifications stop. Output
 * that a terminated worker had buffered is lost. As for its descriptors:
 *
 * - A file, pipe, socket or `dup` that it made with this library is closed. If a job is stalled on it, that happens
 *   when the job returns.
 * - One that another thread has taken over with `Unix.ofUnixFileDescr` stays open, and is that thread's.
 * - 0, 1 and 2 are left alone, and so is a number from the main thread or from `node:fs` that the worker wrapped with
 *   `ofUnixFileDescr`. Node itself closes what the worker opened with `node:fs`.
 *
 * To end a job that waits at a FIFO, a terminal or a shared listener, the library sends its own thread `SIGURG`. If the
 * program handles that signal, it uses `SIGRTMIN+9`, or `SIGIO` on macOS. It installs an empty handler for the signal
 * that it uses.
 *
 * Where no prebuilt addon loads, the first import of this entry, or of one above it, compiles the addon into the
 * package's `build` folder, and says so in a line on standard error. That happens once. Several processes may do it
 * together, and one that is killed leaves nothing in the way. An addon that was compiled on another platform, as in a
 * `node_modules` copied into a container, is passed over. The portable entries never compile.
 *
 * Compiling takes a C compiler (`CC`, or else `cc`, with `CFLAGS` and `LDFLAGS`) and Node's headers, and downloads
 * nothing. The headers are looked for in `npm_config_nodedir`, in `include/node` beside Node's `bin`, and in node-gyp's
 * cache.
 *
 * A function that you install for later runs in the `AsyncLocalStorage` context that installed it: a hook, a finaliser,
 * the handler of a signal or a server, and the functions of `Io.make`.
 * @module lwt-ts/unix
 */
/**
 * Buffered channels, on files, pipes, connections, memory and other streams. A channel is for input or for output. Text
 * is UTF-8, and a character that is split across reads stays whole.
 *
 * A canceled read takes nothing: half a line or half a number is there for the next. A write goes out whole or not at
 * all. Canceling `flush` or `close` ends only the wait. Canceling `withFile`, `withTempFile` or `withTempDir` cancels
 * its function, and then the cleanup runs; an `async` function is waited for.
 */
export * as Io from "./io.js";
/** Running a program to its end, and hooks into the loop and the exit. */
export * as Main from "./main.js";
/**
 * System calls on descriptors, paths and sockets; Unix signals; and the jobs and notifications of other addons. `Io`
 * has buffered channels on top.
 *
 * Calls that may block run as jobs. Canceling one that changes a file settles it at once, but a job that has begun
 * still has its effect. A transfer takes a buffer of any size, and may move fewer bytes than asked. Every descriptor
 * that the library makes is close-on-exec.
 *
 * Paths are UTF-8 strings. `readdir`, `readlink` and `realpath` turn other bytes into U+FFFD, and such a name cannot be
 * opened. Offsets and sizes are exact up to 2^53. Hosts are numeric: `Lib` looks names up. When `bind`, `connect` or
 * `sendto` fails, the error's `path` is the address.
 *
 * `lockf`, and `bind` and `connect` on a path, ask the file system from the loop, so a stalled network mount holds it
 * up.
 */
export * as Unix from "./unix.js";
/**
 * How the loop waits for descriptors, and callbacks on descriptors and real time. Sleeps belong to the `Clock`, and do
 * not pass through the engine.
 *
 * The watch behind a thread's wait stays registered until it next fires or the descriptor is closed, so a busy
 * connection registers once.
 */
export * as Engine from "./engine.js";
/** Finalisers that may give a thread. */
export * as Gc from "./gc.js";
/** GLib's main context inside our loop, so that an addon that uses GLib or GTK needs no loop of its own. */
export * as Glib from "./glib.js";
/**
 * The system's resolver. Look-ups run as jobs, and fail with a `LookupError`. While descriptors have run out, they fail
 * with a `Unix.UnixError` instead, such as `EMFILE`.
 */
export * as Lib from "./lib.js";
/**
 * Messages with a level and a section, sent to channels, files, syslog or loggers of your own.
 *
 * Rules give the sections their levels. They come from the environment's `LWT_LOG`, when they are first needed. A level
 * alone means `* -> level`. A bad rule there gets one warning on stderr, and the others apply.
 *
 *     LWT_LOG='access -> warning; db* -> debug; info' node server.js
 *
 * A logger's `template` may have these fields. Any other throws when the logger is made, and a field inside a message
 * is plain text.
 *
 * - `$(message)`, `$(section)` and `$(level)` are those of the message.
 * - `$(date)` is the time in UTC, as ISO 8601.
 * - `$(name)` and `$(pid)` are the program's file name and process id.
 */
export * as Log from "./log.js";
/**
 * Running JavaScript on a pool of worker threads. The pool starts with the first task. Idle workers do not keep the
 * process alive, and those above the least number end after 10 seconds.
 */
export * as Preemptive from "./preemptive.js";
/**
 * Running other programs. A timeout or a cancellation stops the child, and the thread ends once it is gone. By default
 * that is SIGKILL, to the child alone: `Options` has gentler ways, and ways to stop all that it started. A child is
 * reaped as soon as it ends, or the leader of a group once the whole group has, and is never signaled after that.
 *
 * Before a child starts on our stdout or stderr, what `Io` has buffered for it is sent, so that the child's output
 * comes after ours. If the reader takes nothing for 100 ms, or is still behind after 2 seconds, the child starts
 * anyway. The search of `PATH`, the check of `cwd` and the spawn itself run on the loop, so a stalled network mount can
 * hold it up.
 *
 * A child may end and leave behind a process that has its pipes, as `server &` does. We wait for that process only
 * while the result depends on it. Once the child has ended:
 *
 * - `preadLine` returns if it has a line. An unfinished line gets 100 ms more, and with no output at all it waits on.
 * - After a failure, the `p` functions read on for 100 ms at most, and fail. A stream first gives the lines that were
 *   written by then.
 * - After a success, `pread`, `pmap` and the streams read to the end of the pipe, as a shell does. Redirect the other
 *   process's output, or set a `timeout`.
 * - If input is still unread, `pwrite` returns, and `close()` gives up on the flush after 100 ms.
 *
 * What becomes of a running child depends on how we end:
 *
 * - At a return, `process.exit` or an uncaught error, a plain child runs on. A group is stopped, and the exit waits for
 *   its grace, up to 5 seconds.
 * - At the end of the worker that started it, a plain child runs on, and is reaped later. A group is stopped and
 *   reaped.
 * - At a fatal signal with no handler, a plain child gets it only if the terminal sent it. A group gets the same
 *   signal. We wait until the group is empty or its grace is over: at least 1 second, and at most 5. Then what is left
 *   is killed, such as a shell's background commands, which ignore SIGINT.
 * - At SIGKILL or a crash, both run on. In every other case, a child whose grace has begun gets its SIGKILL.
 *
 * The signals that we pass on are SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR2, SIGALRM, SIGVTALRM and SIGXCPU; any other
 * counts as a crash. If your program handles such a signal, the group does not get it: cancel the thread, or exit.
 */
export * as Process from "./process.js";
/**
 * Connections and servers over TLS. A refusal is an `SslError`, and a failed system call a `Unix.UnixError`. `node:tls`
 * does the work, so:
 *
 * - It needs Node's loop. Under `Main.runSync` a handshake fails with `Main.Deadlock`, and open channels make no
 *   progress.
 * - Each transfer costs a turn of that loop, so `output` buffers 128 KiB before writers wait, twice as much as other
 *   channels.
 * - Flush or close `output` before `process.exit`. What has not gone by then is reported as lost.
 * - Sessions are not resumed, except by a server whose `secureContext` allows it.
 *
 * Credentials and authorities are parsed once, and reused for options with the same contents. Bytes or a list that you
 * change count as new. The 100 sets last used are kept, or fewer if their PEM exceeds 2 MiB.
 */
export * as Ssl from "./ssl.js";
