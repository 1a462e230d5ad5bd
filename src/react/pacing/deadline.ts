import { Lwt, type Thread } from "../../lwt/index.js";
import { adopt, checkOptions, isOutsideRequest, misuse, observeAside } from "../../lwt/internal.js";
import { own, type Owned } from "../graph/scope.js";
import type { Gatekeeper } from "./gate.js";

/** The options of `E.debounce`. */
export interface DebounceOptions {
  /** The longest that a value is held while changes keep coming, in milliseconds. By default there is no bound. */
  readonly maxWait?: number | undefined;
}

export function maxWaitOf(who: string, options: DebounceOptions = {}): number {
  checkOptions(who, options);
  const { maxWait = Infinity } = options;
  if (typeof maxWait === "number" && maxWait >= 0) return maxWait;
  throw misuse(who, "maxWait to be 0 or more milliseconds", maxWait);
}

/** Opens a gate that has held something back for `ms` without a break. */
export class Deadline implements Owned {
  private readonly ms: number;
  private readonly keeper: Gatekeeper;
  private sleep: Thread<void> | undefined = undefined;

  constructor(ms: number, keeper: Gatekeeper) {
    this.ms = ms;
    this.keeper = keeper;
    own(this);
  }

  /** For each step that settles the gate's node. */
  update(): void {
    const { valve } = this.keeper;
    if (valve.node.occurs || !valve.isHolding()) this.close();
    if (this.sleep !== undefined) return adopt(this.sleep);
    if (!valve.isHolding() || isOutsideRequest()) return;
    const sleep = (this.sleep = Lwt.sleep(this.ms));
    observeAside(sleep, () => this.sleep === sleep && this.keeper.open());
  }

  close(): void {
    const { sleep } = this;
    this.sleep = undefined;
    if (sleep) Lwt.cancel(sleep);
  }
}
