/** A function was misused. The message names the function, and the mend where there is one. */
export class InvalidArgument extends Error {
  override readonly name = "InvalidArgument";
}

/** The failure of a canceled thread. It has a stack only in debug mode. */
export class Canceled extends Error {
  override readonly name = "Canceled";
  constructor(message = "The thread was canceled", options?: ErrorOptions) {
    super(message, options);
  }
}

/** The failure of a thread that ran out of time. */
export class Timeout extends Error {
  override readonly name: string = "Timeout";
  constructor(message = "The time ran out", options?: ErrorOptions) {
    super(message, options);
  }
}

/** An item was asked of a stream or an event that has ended. */
export class Empty extends Error {
  override readonly name = "Empty";
}

/** Whether `value` is a signal of any copy of Preact. */
export function isSignalLike(value: unknown): boolean {
  return (value as { brand?: unknown } | undefined)?.brand === Symbol.for("preact-signals");
}

/** A short description of any value, for error messages. It never runs the value's own code. */
export function describe(value: unknown): string {
  if (typeof value === "function") return "a function";
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return "an array";
  const prototype = Object.getPrototypeOf(value);
  // Preact's classes have minified names.
  if (isSignalLike(prototype)) return "a signal";
  const name: unknown = prototype?.constructor?.name;
  return typeof name === "string" && name && name !== "Object" ? `an instance of ${name}` : "an object";
}

/** The error for a wrong argument: `who: expected X, got Y. Mend`. */
export function misuse(who: string, expected: string, got: unknown, mend?: string): InvalidArgument {
  return new InvalidArgument(`${who}: expected ${expected}, got ${describe(got)}${mend ? `. ${mend}` : ""}`);
}

export function checkFunction(who: string, f: unknown): void {
  if (typeof f !== "function") throw misuse(who, "a function", f);
}

export function checkOptions(who: string, options: object): void {
  if (typeof options !== "object" || options === null) throw misuse(who, "an object of options", options);
}

/** Whether the option `name`, which must be a boolean if it is given, is on. */
export function checkFlag<Options extends object>(
  who: string,
  options: Options,
  name: keyof Options & string,
): boolean {
  checkOptions(who, options);
  const flag = options[name] ?? false;
  if (typeof flag !== "boolean") throw misuse(who, `${name} to be true or false`, flag);
  return flag;
}

/** Lwt's streams and our lists name their bound differently. A slip must not pass for no bound. */
export function refuseOption(who: string, options: object, wrong: string, right: string): void {
  if (wrong in options) throw new InvalidArgument(`${who}: the option is ${right}, not ${wrong}`);
}

/** Accepts a whole number of at least `least`, or `Infinity`. */
export function checkCount(who: string, what: string, count: number, least: number): void {
  if (!(count >= least && (Number.isInteger(count) || count === Infinity)))
    throw misuse(who, `${what} to be a whole number of at least ${least}`, count);
}

export function checkDuration(who: string, ms: number): void {
  if (typeof ms !== "number" || Number.isNaN(ms)) throw misuse(who, "a number of milliseconds", ms);
}

/** Gives `value`, which must be a `kind`. The module in `who` is where one comes from. */
export function checkInstance<T>(who: string, value: T, kind: abstract new (...args: never[]) => unknown): T {
  if (value instanceof kind) return value;
  throw misuse(who, `a value made by ${who.split(".")[0]}.create`, value);
}
