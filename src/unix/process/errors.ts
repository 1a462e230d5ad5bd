import { Lwt } from "../../lwt/index.js";
import type { ProcessStatus } from "./child.js";
import type { Command, Plan } from "./command.js";

/** Arguments can be long or secret, so a message names only the program. */
function subject({ who, command }: Plan): string {
  return `${who}: ${JSON.stringify(command[0])}`;
}

/** A child exited with a code other than 0, or was ended by a signal. */
export class Failed extends Error {
  override readonly name = "Failed";
  readonly command: Command;
  readonly status: ProcessStatus;
  /** The output that had been collected. Lines that went to a stream are not repeated here. */
  readonly output: string;

  /** @internal */
  static of(plan: Plan, status: ProcessStatus, output: string): Failed {
    return new Failed(plan, status, output);
  }

  private constructor(plan: Plan, status: ProcessStatus, output: string) {
    const ending = status.kind === "Exited" ? `exited with code ${status.code}` : `was ended by ${status.signal}`;
    super(`${subject(plan)} ${ending}`);
    this.command = plan.command;
    this.status = status;
    this.output = output;
  }
}

/** A child's `timeout` ran out. It has been stopped and reaped. */
export class TimedOut extends Lwt.Timeout {
  override readonly name = "TimedOut";
  readonly command: Command;
  /** The output that had been collected. Lines that went to a stream are not repeated here. */
  readonly output: string;

  /** @internal */
  static of(plan: Plan, output: string): TimedOut {
    return new TimedOut(plan, output);
  }

  private constructor(plan: Plan, output: string) {
    super(`${subject(plan)} timed out after ${plan.options.timeout} ms`);
    this.command = plan.command;
    this.output = output;
  }
}
