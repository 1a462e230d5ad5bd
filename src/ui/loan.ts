// The terminal, while `screen.suspend` has lent it.
import { signal } from "@preact/signals-core";
import { Lwt, type Awaitable, type Thread } from "../lwt/index.js";
import { callGuarded, ensure, unit } from "../lwt/internal.js";

export interface Lender {
  /**
   * Gives the terminal up. The result takes it back, and is told whether a borrower was stopped before it could tidy up.
   * `interrupt` is for a Ctrl-C that ends the program.
   */
  lend(interrupt: () => void): (wasStopped: boolean) => void;
  /** Returns when all that was typed at the borrower has had its effect on this process. */
  settle(): Thread<void>;
}

/** Bodies that overlap share one loan. */
export class Loan {
  readonly isOut = signal(false);
  private readonly lender: Lender;
  private readonly onChange: () => void;
  private readonly borrowers = new Set<Thread<unknown>>();
  private count = 0;
  private wasStopped = false;
  private takeBack: (wasStopped: boolean) => void = () => {};
  /** Fails at such a Ctrl-C, and with it each borrower that canceling misses: one that is `async`, or has just ended. */
  private interrupted: Thread<never> = Lwt.wait<never>()[0];
  /** Is set in a borrower's threads. */
  private readonly key = Lwt.newKey<boolean>();

  constructor(lender: Lender, onChange: () => void) {
    this.lender = lender;
    this.onChange = onChange;
  }

  to<T>(body: () => Awaitable<T>): Thread<T> {
    if (this.count === 0) this.begin();
    if (this.count++ === 0) this.set(true);
    const { interrupted } = this;
    const start = (): Awaitable<T> => {
      const started = body();
      return started instanceof Promise ? Promise.race([started as Promise<T>, interrupted]) : started;
    };
    const running = Lwt.withValue(this.key, true, () => callGuarded("screen.suspend", start));
    const result = ensure(running, () => {
      const state = Lwt.state(running);
      this.wasStopped ||=
        state.kind === "Fail" && (state.error instanceof Lwt.Canceled || state.error instanceof Lwt.Timeout);
      return Lwt.bind(Lwt.noCancel(this.lender.settle()), () => {
        this.giveBack();
        return Lwt.isSleeping(interrupted) ? unit : interrupted;
      });
    });
    this.borrowers.add(result);
    Lwt.onTermination(result, () => void this.borrowers.delete(result));
    return result;
  }

  /** Whether the caller is a borrower, which would wait for ever for a view to be answered. */
  get isCallerBorrowing(): boolean {
    return this.count > 0 && Lwt.get(this.key) === true;
  }

  /** Cancels the borrowers, and returns when the terminal is back. */
  recall(): Thread<void> {
    const ends = [...this.borrowers].map((borrower) => {
      const [ended, wakener] = Lwt.wait<void>();
      Lwt.onTermination(borrower, () => Lwt.wakeup(wakener, undefined));
      Lwt.cancel(borrower);
      return ended;
    });
    return Lwt.join(ends);
  }

  private begin(): void {
    const [interrupted] = Lwt.task<never>();
    this.interrupted = Lwt.noCancel(interrupted);
    this.takeBack = this.lender.lend(() => Lwt.cancel(interrupted));
  }

  private giveBack(): void {
    if (--this.count > 0) return;
    this.takeBack(this.wasStopped);
    this.wasStopped = false;
    this.set(false);
  }

  private set(isOut: boolean): void {
    this.isOut.value = isOut;
    this.onChange();
  }
}
