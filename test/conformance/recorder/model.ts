// A slow model of OCaml's Lwt, in which the order of callbacks is a parameter. It only filters scenarios: one is kept if
// every order gives OCaml's trace, so that none pins an order that Lwt leaves open.

type Callback = () => void;

interface Thread {
  kind: "Sleep" | "Return" | "Fail";
  value?: any;
  error?: unknown;
  waiters: Callback[];
  cancelers: Callback[];
  /** Where a cancellation goes: it fails this thread, or passes on to others. */
  causes: "self" | Thread[];
}

export type Order = <T>(items: T[]) => T[];

class Canceled extends Error {}
class InvalidArgument extends Error {
  override name = "InvalidArgument";
}

const sleeping = (causes: Thread["causes"]): Thread => ({ kind: "Sleep", waiters: [], cancelers: [], causes });
const returned = (value?): Thread => ({ ...sleeping([]), kind: "Return", value });
const failed = (error): Thread => ({ ...sleeping([]), kind: "Fail", error });
const isSleeping = (thread: Thread) => thread.kind === "Sleep";
const isCanceled = (thread: Thread) => thread.error instanceof Canceled;
const assign = (thread: Thread, { kind, value, error }: Thread) => Object.assign(thread, { kind, value, error });
const withWakener = (thread: Thread) => [thread, thread];

function attempt(f, input?): Thread {
  try {
    return f(input);
  } catch (error) {
    return failed(error);
  }
}

/** With `isBreadthFirst`, the callbacks of a thread that a callback finishes wait for those that are due already. */
export function modelOfLwt(order: Order, isBreadthFirst: boolean) {
  const queue: Callback[] = [];
  let storage = new Map();
  let depth = 0;

  function runCallbacks(thread: Thread, isLater = false) {
    function run() {
      if (isCanceled(thread)) thread.cancelers.forEach((canceler) => canceler());
      for (const waiter of order(thread.waiters)) waiter();
    }
    if (depth > 0 && (isLater || isBreadthFirst)) return void queue.push(run);
    const outer = storage;
    depth++;
    run();
    if (depth === 1) while (queue.length > 0) queue.shift()!();
    depth--;
    storage = outer;
  }

  function finish(thread: Thread, outcome: Thread, isLater = false) {
    if (isSleeping(thread)) runCallbacks(assign(thread, outcome), isLater);
  }

  function whenFinished(thread: Thread, callback: Callback) {
    if (!isSleeping(thread)) return callback();
    const captured = storage;
    thread.waiters.push(() => {
      storage = captured;
      callback();
    });
  }

  function cancel(thread: Thread) {
    const failCauses = (each: Thread): Thread[] => {
      if (!isSleeping(each)) return [];
      return each.causes === "self" ? [assign(each, failed(new Canceled()))] : each.causes.flatMap(failCauses);
    };
    for (const canceled of order(failCauses(thread))) runCallbacks(canceled);
  }

  function wake(thread: Thread, outcome: Thread) {
    if (isCanceled(thread)) return;
    if (!isSleeping(thread)) throw new InvalidArgument();
    finish(thread, outcome);
  }

  function chain(first: Thread, onValue, onError): Thread {
    const next = () => (first.kind === "Return" ? attempt(onValue, first.value) : attempt(onError, first.error));
    if (!isSleeping(first)) return next();
    const result = sleeping([first]);
    whenFinished(first, () => {
      const second = next();
      result.causes = [second];
      whenFinished(second, () => finish(result, second));
    });
    return result;
  }

  const bind = (thread: Thread, f) => chain(thread, f, failed);
  const map = (f, thread: Thread) => bind(thread, (value) => returned(f(value)));
  const finalize = (body, cleanup) =>
    chain(
      attempt(body),
      (value) => map(() => value, cleanup()),
      (error) => bind(cleanup(), () => failed(error)),
    );

  function follow(thread: Thread, causes: Thread["causes"]) {
    const result = sleeping(causes);
    whenFinished(thread, () => finish(result, thread));
    return result;
  }

  function join(members: Thread[]) {
    const result = sleeping(members);
    let left = members.length;
    let failure: Thread | undefined;
    for (const member of members)
      whenFinished(member, () => {
        if (member.kind === "Fail") failure ??= member;
        if (--left === 0) finish(result, failure ?? returned());
      });
    return result;
  }

  function race(members: Thread[], outcomeOf: (winner: Thread, members: Thread[]) => Thread, cancelsLosers: boolean) {
    const result = sleeping(members);
    let isDecided = false;
    function decide(winner: Thread) {
      if (isDecided) return;
      isDecided = true;
      const outcome = outcomeOf(winner, members);
      if (cancelsLosers) members.forEach(cancel);
      finish(result, outcome);
    }
    const ready = members.find((member) => !isSleeping(member));
    if (ready) decide(ready);
    else for (const member of members) whenFinished(member, () => decide(member));
    return result;
  }

  const ofWinner = (winner: Thread) => winner;
  const ofFinished = (_: Thread, members: Thread[]) =>
    members.find(({ kind }) => kind === "Fail") ??
    returned(members.filter(({ kind }) => kind === "Return").map(({ value }) => value));

  /** A thread that waits in `line`, where it holds `offer`, and leaves if it is canceled. */
  function enqueue(line, offer?) {
    const thread = Object.assign(sleeping("self"), { offer });
    line.push(thread);
    thread.cancelers.push(() => line.splice(line.indexOf(thread), 1));
    return thread;
  }

  function dequeue(line) {
    const index = line.findIndex(isSleeping);
    return index < 0 ? undefined : line.splice(index, 1)[0];
  }

  const Lwt = {
    Canceled,
    return: returned,
    fail: failed,
    state: (thread) => thread,
    wait: () => withWakener(sleeping([])),
    task: () => withWakener(sleeping("self")),
    wakeup: (wakener, value) => wake(wakener, returned(value)),
    wakeupExn: (wakener, error) => wake(wakener, failed(error)),
    bind,
    map,
    catch: (body, onError) => chain(attempt(body), returned, onError),
    tryBind: (body, onValue, onError) => chain(attempt(body), onValue, onError),
    finalize,
    cancel,
    protected: (thread) => follow(thread, "self"),
    noCancel: (thread) => follow(thread, []),
    onCancel(thread, callback) {
      if (isSleeping(thread)) thread.cancelers.push(callback);
      else if (isCanceled(thread)) callback();
    },
    join,
    all: (members) => map(() => members.map(({ value }) => value), join(members)),
    choose: (members) => race(members, ofWinner, false),
    pick: (members) => race(members, ofWinner, true),
    nchoose: (members) => race(members, ofFinished, false),
    npick: (members) => race(members, ofFinished, true),
    newKey: () => ({}),
    get: (key) => storage.get(key),
    withValue(key, value, body) {
      const outer = storage;
      storage = new Map(outer).set(key, value);
      try {
        return body();
      } finally {
        storage = outer;
      }
    },
  };

  function unlock(mutex) {
    const next = dequeue(mutex.line);
    if (next) finish(next, returned(), true);
    else mutex.isLocked = false;
    return returned();
  }

  const Mutex = {
    create: () => ({ isLocked: false, line: [] }),
    withLock(mutex, body) {
      const locking = mutex.isLocked ? enqueue(mutex.line) : returned();
      mutex.isLocked = true;
      return bind(locking, () => finalize(body, () => unlock(mutex)));
    },
  };

  const Mvar = {
    createEmpty: () => ({ content: [], readers: [], writers: [] }),
    put({ content, readers, writers }, value) {
      if (content.length > 0) return enqueue(writers, value);
      const reader = dequeue(readers);
      if (reader) finish(reader, returned(value), true);
      else content.push(value);
      return returned();
    },
    take({ content, readers, writers }) {
      if (content.length === 0) return enqueue(readers);
      const value = content.pop();
      const writer = dequeue(writers);
      if (writer) {
        content.push(writer.offer);
        finish(writer, returned(), true);
      }
      return returned(value);
    },
  };

  return { Lwt, Mutex, Mvar };
}
