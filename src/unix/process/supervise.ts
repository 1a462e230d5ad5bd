import { Lwt } from "../../lwt/index.js";
import { call, ensure, type Thread } from "../../lwt/internal.js";
import { quietly } from "../sys/closing.js";
import type { Collector } from "./collector.js";
import type { Plan } from "./command.js";
import { TimedOut } from "./errors.js";
import { ProcessNone } from "./handle.js";
import { launch } from "./launch.js";

const EXPIRED = Symbol("expired");

/**
 * Starts a child, and runs `body` on it within the plan's time. However that ends, the result waits until the child has
 * been reaped, its pipes are closed and `body` has finished. A `TimedOut` carries `output`, the child's last words included.
 */
export function supervise<P extends ProcessNone, T>(
  plan: Plan,
  body: (child: P) => Thread<T>,
  output?: Collector,
): Thread<T> {
  return call(plan.who, () => {
    const child = new ProcessNone(launch(plan)) as P;
    const { timeout } = plan.options;
    const alarms = timeout === undefined ? [] : [Lwt.sleep(timeout)];
    const work = call(plan.who, body, child);
    const expiries = alarms.map((alarm) => Lwt.map((): typeof EXPIRED => EXPIRED, alarm));
    // Protected, so that a body that is slow to stop, or cannot be stopped, does not put off the kill.
    const ended = ensure(Lwt.pick([Lwt.protected(work), ...expiries]), () => {
      Lwt.cancel(work);
      return Lwt.join([child.destroy(output?.keep), Lwt.noCancel(quietly(work))]);
    });
    return Lwt.bind(ended, (value) =>
      value === EXPIRED ? Lwt.fail(TimedOut.of(plan, output?.text() ?? "")) : Lwt.return(value),
    );
  });
}
