import { Lwt } from "../../lwt/index.js";
import { branch, ensure, unit, type Thread } from "../../lwt/internal.js";
import { hasCode, UnixError } from "../errors.js";
import type { InputChannel } from "../io/input.js";
import { close, ofFd } from "../io/open.js";
import type { OutputChannel } from "../io/output.js";
import { quietly } from "../sys/closing.js";
import type { ProcessStatus } from "./child.js";
import { checkSignal } from "./command.js";
import type { Launched } from "./launch.js";
import { linger, Outlet, type Keep } from "./outlet.js";

/** A child is free to leave its input unread: its status says whether that was a failure. */
export function unlessUnread(writing: Thread<void>): Thread<void> {
  return branch(
    writing,
    () => unit,
    (error) => (hasCode(error, "EPIPE") ? unit : Lwt.fail(error)),
  );
}

/** A child process. Disposing it closes it. */
export class ProcessNone implements AsyncDisposable {
  /** @internal */
  readonly launched: Launched;
  /** @internal That of stdout comes first. */
  readonly outlets: Outlet[] = [];
  private readonly channels: (InputChannel | OutputChannel)[] = [];
  private destroyed: Thread<void> | undefined = undefined;

  /** @internal */
  constructor(launched: Launched) {
    this.launched = launched;
    for (const [name, fd] of Object.entries(launched.pipes)) {
      const outlet = name === "stdin" ? undefined : new Outlet(fd.inner);
      const channel = outlet?.channel ?? ofFd(fd, { mode: "output" });
      if (outlet) this.outlets.push(outlet);
      this.channels.push(channel);
      Object.assign(this, { [name]: channel });
    }
  }

  get pid(): number {
    return this.launched.child.pid;
  }

  /** What is known of the child now. */
  get state(): { readonly kind: "Running" } | ProcessStatus {
    const { outcome = { kind: "Running" } } = this.launched.child;
    if (outcome instanceof UnixError) throw outcome;
    return outcome;
  }

  /** A new wait for the child's end. Canceling it leaves the child alone. */
  get status(): Thread<ProcessStatus> {
    return this.launched.child.wait();
  }

  /**
   * Sends `signal` to the child or its group, unless that has ended. Throws a `UnixError` if that is not permitted.
   * The default is SIGTERM; for a child with a `killSignal` or a `grace`, it is that signal, followed by SIGKILL.
   */
  kill(signal?: NodeJS.Signals): void {
    const { child, plan } = this.launched;
    const followsPlan = signal === undefined && (plan.options.killSignal ?? plan.options.grace) !== undefined;
    if (signal === undefined) signal = followsPlan ? plan.stopping.killSignal : "SIGTERM";
    checkSignal("Process.kill", "a signal", signal);
    const result = child.signal(signal);
    if (result < 0) throw new UnixError(result, "kill");
    if (followsPlan) void child.finishOff();
  }

  /** `kill("SIGKILL")`. */
  terminate(): void {
    this.kill("SIGKILL");
  }

  /**
   * Flushes and closes the child's channels, waits for its status, and stops what is left of its group. Canceling it
   * stops and reaps the child.
   */
  close(): Thread<ProcessStatus> {
    const closed = Lwt.join(this.channels.map((channel) => unlessUnread(close(channel))));
    // The flush would never end if the child has left its input to a process that does not read it.
    const closedOrLeft = Lwt.isSleeping(closed) ? Lwt.pick([closed, Lwt.bind(this.status, linger)]) : closed;
    return ensure(
      Lwt.bind(closedOrLeft, () => this.status),
      () => this.destroy(),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close().then(() => {});
  }

  /**
   * @internal Stops and reaps the child and drops its pipes, whoever holds their other ends. What it writes meanwhile goes
   * to `keep`. Cannot fail or be canceled.
   */
  destroy(keep: Keep = () => {}): Thread<void> {
    if (this.destroyed) return this.destroyed;
    const { child, pipes } = this.launched;
    const gone = child.stop();
    const endings: Thread<unknown>[] = [
      gone,
      // The descriptor goes first, so that its channel does not wait to be flushed.
      pipes.stdin?.inner.close() ?? unit,
      ...this.outlets.map((outlet) => outlet.drain(gone, keep)),
      ...this.channels.map((channel) => close(channel)),
    ];
    return (this.destroyed = Lwt.noCancel(Lwt.join(endings.map(quietly))));
  }
}

/** A child whose output we read. */
export interface ProcessIn extends ProcessNone {
  readonly stdout: InputChannel;
}

/** A child whose input we write. */
export interface ProcessOut extends ProcessNone {
  readonly stdin: OutputChannel;
}

/** A child whose input we write and whose output we read. */
export interface Process extends ProcessIn, ProcessOut {}

/** A child with a pipe for each of its standard descriptors. */
export interface ProcessFull extends Process {
  readonly stderr: InputChannel;
}
