// What each kind of read asks of an editor, from its checked options.
import { Signal, type ReadonlySignal } from "@preact/signals-core";
import { checkFunction, checkIterable, checkOptions, misuse } from "../../lwt/internal.js";
import { checkString } from "../check.js";
import { toSpans } from "../style/pen.js";
import type { Styled } from "../style/styled.js";
import { checkHistory } from "./history.js";
import { keymap } from "./keymap.js";
import type { Binding, KeywordOptions, Options, PasswordOptions, PromptOptions } from "./options.js";

const YES_NO = Object.entries({ yes: true, y: true, no: false, n: false });

export interface Question<T> extends Pick<Options, "complete" | "isComplete"> {
  readonly who: string;
  /** Reads the prompt's signal, if it is one. */
  readonly prompt: () => Styled;
  readonly continuation: Styled;
  readonly keys: ReadonlyMap<string, Binding>;
  readonly initial: string;
  readonly history: readonly string[];
  /** Present for a secret. */
  readonly mask?: string;
  readonly parse: (text: string) => { value: T } | { refusal: string };
}

function basic(who: string, options: PromptOptions): Question<string> {
  checkOptions(who, options);
  const { prompt = "", bindings = {} } = options;
  const source = prompt instanceof Signal ? (prompt as ReadonlySignal<Styled>) : undefined;
  toSpans(who, source ? source.peek() : (prompt as Styled));
  return {
    who,
    prompt: () => (source ? source.value : (prompt as Styled)),
    continuation: "",
    keys: keymap(who, bindings),
    initial: "",
    history: [],
    parse: (value) => ({ value }),
  };
}

export function line(who: string, options: Options): Question<string> {
  const question = basic(who, options);
  const { initial = "", history = [], continuation = "", complete, isComplete } = options;
  checkString(who, initial);
  toSpans(who, continuation);
  for (const callback of [complete, isComplete]) if (callback !== undefined) checkFunction(who, callback);
  return { ...question, initial, history: checkHistory(who, history), continuation, complete, isComplete };
}

export function password(who: string, options: PasswordOptions): Question<string> {
  const question = basic(who, options);
  const { mask = "" } = options;
  checkString(who, mask);
  return { ...question, mask };
}

export function keyword<T>(who: string, options: KeywordOptions<T>): Question<T> {
  const question = basic(who, options);
  checkIterable(who, options.values);
  const values = [...options.values];
  if (values.length === 0 || values.some((pair) => !Array.isArray(pair) || typeof pair[0] !== "string"))
    throw misuse(who, "one or more [word, value] pairs as values", options.values);
  const words = values.map(([word]) => word);
  const fold = (word: string): string => (options.caseSensitive ? word : word.toLowerCase()).trim().normalize();
  return {
    ...question,
    complete: (before) => ({ start: 0, candidates: words.filter((word) => fold(word).startsWith(fold(before))) }),
    parse(text) {
      const match = values.find(([word]) => fold(word) === fold(text));
      return match ? { value: match[1] } : { refusal: `Answer one of: ${words.join(", ")}` };
    },
  };
}

export function yesNo(who: string, options: PromptOptions): Question<boolean> {
  checkOptions(who, options);
  return keyword(who, { ...options, values: YES_NO });
}
