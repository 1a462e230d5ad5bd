import { Lwt } from "../../lwt/index.js";
import { call, ensure, type Thread } from "../../lwt/internal.js";
import { quietly } from "../sys/closing.js";
import type { Plan } from "./command.js";
import { TimedOut } from "./errors.js";
import { ProcessNone } from "./handle.js";
import { launch } from "./launch.js";

/**
 * Starts a child, and runs `body` on it within the plan's time. However that ends, the result waits until the child has
 * been reaped, its pipes are closed and `body` has finished. `output` says what a `TimedOut` carries.
 */
export function supervise<P extends ProcessNone, T>(
  plan: Plan,
  body: (child: P) => Thread<T>,
  output: () => string = () => "",
): Thread<T> {
  return call(plan.who, () => {
    const child = new ProcessNone(launch(plan)) as P;
    const { timeout } = plan.options;
    const alarms = timeout === undefined ? [] : [Lwt.sleep(timeout)];
    const work = call(plan.who, body, child);
    const expiries = alarms.map((alarm) => Lwt.bind(alarm, () => Lwt.fail(TimedOut.of(plan, output()))));
    // Protected, so that a body that is slow to stop, or cannot be stopped, does not put off the kill.
    return ensure(Lwt.pick([Lwt.protected(work), ...expiries]), () => {
      Lwt.cancel(work);
      return Lwt.join([child.destroy(), Lwt.noCancel(quietly(work))]);
    });
  });
}
