// One read, from its first key to its result. It runs commands on the model, and touches no terminal.
import { computed, signal, untracked, type Signal } from "@preact/signals-core";
import { Lwt, type Thread } from "../../lwt/index.js";
import { call, checkOptions, describe, isThenable, misuse, reject, resolve, sleeping } from "../../lwt/internal.js";
import { Io } from "../../unix/index.js";
import { checkString } from "../check.js";
import type { Size } from "../draw/grid.js";
import type { Key } from "../keys/key.js";
import { parseKeys } from "../keys/parser.js";
import { split } from "../unicode/graphemes.js";
import { EDITS, type Command } from "./commands.js";
import { applyCompletion } from "./completion.js";
import { checkCommand } from "./keymap.js";
import { Interrupt, type Editor } from "./options.js";
import { compose, type Picture, type Scene } from "./picture.js";
import { snap } from "./positions.js";
import type { Question } from "./questions.js";
import { extendQuery } from "./search.js";
import { initialState, insert, moveTo, replace, type, type State } from "./state.js";

/** What shows a session on a terminal. */
export interface Host {
  clearScreen(): void;
  suspend(): void;
  /** Runs once, before anyone learns of the result. Must not throw. */
  end(isInterrupted: boolean): void;
}

interface View extends Pick<Scene, "candidates" | "notice"> {
  readonly state: State;
}

/** The kill ring outlives a read. A secret neither sees it nor adds to it. */
let sharedRing: readonly string[] = [];

export class Session<T> {
  readonly question: Question<T>;
  readonly editor: Editor<T>;
  host: Host | undefined = undefined;
  isOver = false;
  private readonly view: Signal<View>;
  /** Stands for the completion that is still wanted. */
  private request: { thread?: Thread<unknown> } | undefined = undefined;
  private lastPicture: Picture | undefined = undefined;

  constructor(question: Question<T>) {
    this.question = question;
    const state = initialState(question.initial, question.history, this.isSecret ? [] : sharedRing);
    this.view = signal({ state, candidates: [], notice: undefined });
    const result = sleeping<T>({ withdraw() {} });
    Lwt.onCancel(result, () => this.end(false));
    this.editor = {
      result,
      text: computed(() => this.view.value.state.text),
      cursor: computed(() => this.view.value.state.cursor),
      send: (command) => {
        checkCommand("Editor.send", command);
        this.guard(() => this.run(command));
      },
      input: (key) => this.input(key),
      insert: (text) => {
        checkString("Editor.insert", text);
        this.guard(() => this.show(insert(this.state, text)));
      },
      setText: (text, options = {}) => this.setText(text, options),
      accept: () => this.editor.send("accept"),
      interrupt: () => this.editor.send("interrupt"),
      [Symbol.dispose]: () => Lwt.cancel(result),
    };
  }

  get isSecret(): boolean {
    return this.question.mask !== undefined;
  }

  private get state(): State {
    return this.view.peek().state;
  }

  /** Reads every signal that the look depends on. */
  scene(): Scene {
    const { state, candidates, notice } = this.view.value;
    const { mask, prompt, continuation } = this.question;
    const { text, cursor, search } = state;
    const scene = { text, cursor, candidates, notice, continuation, prompt: prompt() };
    if (mask !== undefined) {
      const masked = (secret: string): string => mask.repeat(split(secret).length);
      return { ...scene, text: masked(text), cursor: masked(text.slice(0, cursor)).length };
    }
    if (!search) return scene;
    const label = `${search.failed ? "failed " : ""}${search.direction < 0 ? "reverse-" : ""}i-search`;
    return { ...scene, prompt: `(${label})'${search.query}': ` };
  }

  picture(size: Size): Picture {
    return (this.lastPicture = compose(this.scene(), size, this.lastPicture));
  }

  fail(error: unknown): void {
    if (this.isOver) return;
    this.end(error instanceof Interrupt);
    reject(this.editor.result, error);
  }

  private end(isInterrupted: boolean): void {
    if (this.isOver) return;
    this.isOver = true;
    this.host?.end(isInterrupted);
    this.dropRequest();
  }

  /** Whatever `action` throws fails the read, so that the terminal is given back. */
  private guard(action: () => void): void {
    try {
      if (!this.isOver) untracked(action);
    } catch (error) {
      this.fail(error);
    }
  }

  private dropRequest(): void {
    const stale = this.request?.thread;
    this.request = undefined;
    if (stale) Lwt.cancel(stale);
  }

  private show(state: State, extras?: Partial<Omit<View, "state">>): void {
    this.dropRequest();
    if (this.isSecret) state = { ...state, ring: [], search: undefined };
    else if (state.ring !== this.state.ring) sharedRing = state.ring;
    this.view.value = { state, candidates: [], notice: undefined, ...extras };
  }

  private setText(text: string, options: { cursor?: number }): void {
    checkString("Editor.setText", text);
    checkOptions("Editor.setText", options);
    const { cursor = text.length } = options;
    if (!(Number.isInteger(cursor) && cursor >= 0 && cursor <= text.length))
      throw misuse("Editor.setText", `a cursor from 0 to ${text.length}`, cursor);
    this.guard(() => this.show(moveTo(replace(this.state, 0, this.state.text.length, text), snap(text, cursor))));
  }

  private input(key: Key | string): boolean {
    if (typeof key === "string") return parseKeys(key).filter((each) => this.input(each)).length > 0;
    if (typeof key?.name !== "string") throw misuse("Editor.input", "a key or a string", key);
    if (this.isOver || key.kind === "mouse") return false;
    const { state } = this;
    const binding = this.question.keys.get(key.name);
    if (binding === null || (binding === undefined && !key.text)) return false;
    if (!this.host && (binding === "suspend" || binding === "clearScreen")) return false;
    if (binding === "endSearch" && !state.search && this.view.peek().candidates.length === 0) return false;
    this.guard(() => {
      if (typeof binding === "function") binding(this.editor);
      else if (binding) this.run(binding);
      else if (state.search) this.show(extendQuery(state, state.search, key.text));
      else this.show((key.kind === "paste" ? insert : type)(state, key.text));
    });
    return true;
  }

  private run(command: Command): void {
    const { state } = this;
    switch (command) {
      case "enter":
        return this.run((this.question.isComplete?.(state.text) ?? true) ? "accept" : "newline");
      case "accept":
        return this.accept();
      case "interrupt":
        this.run("endSearch");
        return this.fail(new Interrupt(this.isSecret ? "" : state.text));
      case "deleteOrEnd":
        return state.text === "" ? this.fail(new Io.EndOfFile()) : this.run("deleteChar");
      case "complete":
        return this.complete();
      case "clearScreen":
      case "suspend":
        return this.host?.[command]();
      default:
        return this.show(EDITS[command](state));
    }
  }

  private accept(): void {
    const answer = this.question.parse(this.state.text);
    this.show(EDITS.endSearch(this.state), "refusal" in answer ? { notice: answer.refusal } : {});
    if (this.isOver || "refusal" in answer) return;
    this.end(false);
    resolve(this.editor.result, answer.value);
  }

  private complete(): void {
    const { complete, who } = this.question;
    this.run("endSearch");
    if (!complete || this.isOver) return;
    const { state } = this;
    const request: NonNullable<typeof this.request> = (this.request = {});
    const asked = call(who, () => {
      const answer = complete(state.text.slice(0, state.cursor), state.text.slice(state.cursor));
      return isThenable(answer) ? answer : Lwt.return(answer);
    });
    const settle = (next: State, extras: Partial<Omit<View, "state">>): void => {
      if (this.request === request) this.guard(() => this.show(next, extras));
    };
    Lwt.onAny(
      (request.thread = Lwt.map((completion) => applyCompletion(state, completion), asked)),
      ([next, candidates]) => settle(next, { candidates }),
      (error) =>
        settle(state, { notice: `No completion: ${error instanceof Error ? error.message : describe(error)}` }),
    );
  }
}
