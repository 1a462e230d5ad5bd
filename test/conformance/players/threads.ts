import { Lwt, Mutex, Mvar, type Thread } from "lwt-ts";
import { raise } from "../../support/callbacks.js";

const numbered = (code) => Object.assign(new Error(`Err${code}`), { code });
const codeOf = (error) => error.code ?? 99;
const hash = (values) => values.reduce((total, value) => (total * 31 + value) % 1000, 1);

const ours = { Lwt, Mutex, Mvar };

/** Plays on lwt-ts, unless it is given another library with the same names, as the recorder's model is. */
export function onThreads(note, { Lwt, Mutex, Mvar } = ours) {
  const zero = (thread) => Lwt.map(() => 0, thread);
  const threads: Thread<unknown>[] = [];
  const wakeners: unknown[] = [];
  const finished = new Set();
  const [key, mutex, mvar] = [Lwt.newKey(), Mutex.create(), Mvar.createEmpty()];

  // An expression has one variable, `x`: the input of the callback that it is in.
  const run = (x, [form, ...parts]) => forms[form](x, ...parts);
  const many =
    (combine, result) =>
    (x, ...parts) =>
      result(combine(parts.map((part) => run(x, part))));
  const forms = {
    ref: (_, index) => threads[index],
    return: (_, value) => Lwt.return(value),
    fail: (_, code) => Lwt.fail(numbered(code)),
    throw: (_, code) => raise(numbered(code)),
    arg: (x) => Lwt.return(x + 1),
    get: () => Lwt.return(Lwt.get(key) ?? 0),
    mark: (x, id, body) => (note(`m${id}`, x), run(x, body)),
    bind: (x, first, then) => Lwt.bind(run(x, first), (value) => run(value, then)),
    map: (x, offset, body) => Lwt.map((value: number) => value + offset, run(x, body)),
    catch: (x, body, handler) =>
      Lwt.catch(
        () => run(x, body),
        (error) => run(codeOf(error), handler),
      ),
    tryBind: (x, body, then, handler) =>
      Lwt.tryBind(
        () => run(x, body),
        (value) => run(value, then),
        (error) => run(codeOf(error), handler),
      ),
    finalize: (x, body, cleanup) =>
      Lwt.finalize(
        () => run(x, body),
        () => zero(run(x, cleanup)),
      ),
    protected: (x, body) => Lwt.protected(run(x, body)),
    noCancel: (x, body) => Lwt.noCancel(run(x, body)),
    withValue: (x, value, body) => Lwt.withValue(key, value, () => run(x, body)),
    withLock: (x, body) => Mutex.withLock(mutex, () => run(x, body)),
    put: (_, value) => zero(Mvar.put(mvar, value)),
    take: () => Mvar.take(mvar),
    join: many((members) => Lwt.join(members.map(zero)), zero),
    ...Object.fromEntries(["choose", "pick"].map((name) => [name, many(Lwt[name], (thread) => thread)])),
    ...Object.fromEntries(
      ["all", "nchoose", "npick"].map((name) => [name, many(Lwt[name], (thread) => Lwt.map(hash, thread))]),
    ),
  };

  const make = (pair) => () => ([threads[threads.length], wakeners[threads.length - 1]] = pair());
  const wake = (how, wrap) => (index, value) => {
    try {
      how(wakeners[index], wrap(value));
    } catch (error) {
      note("threw", (error as Error).name);
    }
  };
  const operations = {
    wait: make(Lwt.wait),
    task: make(Lwt.task),
    let: (expression) => threads.push(run(0, expression)),
    wakeup: wake(Lwt.wakeup, Number),
    wakeupExn: wake(Lwt.wakeupExn, numbered),
    cancel: (index) => Lwt.cancel(threads[index]!),
    onCancel: (index) => Lwt.onCancel(threads[index]!, () => note(`c${index}`, "ran")),
  };

  return ([name, ...parts]) => {
    operations[name](...parts);
    threads.forEach((thread, index) => {
      const state = Lwt.state(thread);
      if (state.kind === "Sleep" || finished.has(index)) return;
      finished.add(index);
      if (state.kind === "Return") note(`t${index}`, state.value);
      else note(`t${index}`, state.error instanceof Lwt.Canceled ? "Canceled" : (state.error as Error).message);
    });
  };
}
