import { computed, signal } from "@preact/signals-core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Lwt } from "lwt-ts";
import { ReadLine, Term } from "lwt-ts/text";
import { seedOr } from "../support/seed.js";
import { boom, Canceled, Fail, misuse, raise, Return, Sleep, turn } from "../support/threads.js";

const { headless } = ReadLine.Control;

function typed(keys: string, options?: ReadLine.Options) {
  const editor = headless(options);
  editor.input(keys);
  return editor;
}

function look(editor: ReadLine.Headless, columns = 20, rows = 4) {
  const zone = Term.zone({ columns, rows });
  const cursor = editor.draw(zone);
  return { text: zone.toString().trimEnd(), ...cursor };
}

describe("ending", () => {
  test.each([
    ["b\x01a\r", Return("ab")],
    ["a\x1b\rb\n", Return("a\nb")],
    ["ab\x01\x04\r", Return("b")],
    ["\x1b[200~a\rb\r\x1b[201~", Sleep],
    ["\x04", Fail(expect.any(ReadLine.EndOfFile))],
    ["ab\x03", Fail(expect.objectContaining({ name: "Interrupt", text: "ab" }))],
  ])("%j gives %j", (keys, state) => {
    expect(Lwt.state(typed(keys).result)).toEqual(state);
  });

  test("isComplete decides what Enter does, and accept does not ask it", () => {
    const editor = typed("(a\rb\r", { isComplete: (text) => text.endsWith(")") });
    expect(Lwt.state(editor.result)).toEqual(Sleep);
    editor.accept();
    expect(Lwt.state(editor.result)).toEqual(Return("(a\nb\n"));
  });

  test("disposing cancels the result, and the editor then takes nothing", () => {
    const editor = typed("a");
    editor[Symbol.dispose]();
    editor.insert("b");
    editor.accept();
    expect([Lwt.state(editor.result), editor.input("c"), editor.text.value]).toEqual([Canceled, false, "a"]);
  });

  test("a callback that throws fails the read", () => {
    expect(Lwt.state(typed("\r", { isComplete: () => raise() }).result)).toEqual(Fail(boom));
    expect(Lwt.state(typed("x", { bindings: { x: () => raise() } }).result)).toEqual(Fail(boom));
  });
});

test("a binding is a command, a function or nothing", () => {
  const bindings: ReadLine.Options["bindings"] = {
    "ctrl+o": "beginningOfLine",
    "(": (editor) => editor.setText(`(${editor.text.value})`, { cursor: 1 }),
    "ctrl+c": null,
  };
  expect(typed("b\x0fa(\x03-", { bindings }).text.value).toBe("(-ab)");
});

test("input tells which keys are left for the program", () => {
  const editor = headless();
  const keys = ["a", "\x1b", "\x1bOP", "\x1a", "\x1b[<0;1;1M", "\x12", "\x1b"];
  expect(keys.map((key) => editor.input(key))).toEqual([true, false, false, false, false, true, true]);
});

test("the kill ring outlives a read", () => {
  typed("kept\x15\r");
  expect(typed("\x19").text.value).toBe("kept");
});

describe("completion", () => {
  const among = (...words: string[]) => ({
    complete(before: string) {
      const start = before.lastIndexOf(" ") + 1;
      return { start, candidates: words.filter((word) => word.startsWith(before.slice(start))) };
    },
  });

  test("inserts the common prefix, then lists, until the next key", () => {
    const editor = typed("x a;\x02\t", among("apple", "apply", "pear"));
    expect(look(editor)).toEqual({ text: "x appl;", x: 6, y: 0 });
    editor.input("\t");
    expect(look(editor).text).toBe("x appl;\napple  apply");
    editor.input("y\t");
    expect(look(editor).text).toBe("x apply;");
  });

  test("the common prefix splits no cluster", () => {
    expect(typed("\t", among("a🇫🇷", "a🇫🇮")).text.value).toBe("a");
  });

  test("a list that does not fit says how much is missing", () => {
    const editor = typed("\t", among(..."abcdefghij".split("").map((letter) => letter.repeat(5))));
    expect(look(editor).text).toBe("\naaaaa  bbbbb  ccccc\nddddd  eeeee  fffff\nand 4 more");
  });

  test.each(["b", "\x02", "\t", "\r", "\x03"])("a request is canceled by %j", (key) => {
    const requests: Lwt.Thread<ReadLine.Completion>[] = [];
    const complete = () => requests[requests.push(Lwt.task<ReadLine.Completion>()[0]) - 1]!;
    const editor = typed("a\t", { complete });
    expect(Lwt.state(requests[0]!)).toEqual(Sleep);
    editor.input(key);
    expect(Lwt.state(requests[0]!)).toEqual(Canceled);
    expect(look(editor).text).not.toContain("No completion");
  });

  test("a late answer counts only if nothing was typed meanwhile", async () => {
    const complete = async () => ({ start: 0, candidates: ["answer"] });
    const editors = [typed("a\t", { complete }), typed("a\tb", { complete })];
    await turn();
    expect(editors.map(({ text }) => text.value)).toEqual(["answer", "ab"]);
  });

  test.each([
    [() => raise(), "boom"],
    [() => ({ start: 5, candidates: [] }), "complete: expected a start from 0 to 1, got 5"],
  ])("a failure is shown, and costs no text", (complete, message) => {
    expect(look(typed("a\t", { complete }), 80).text).toBe(`a\nNo completion: ${message}`);
  });
});

describe("drawing", () => {
  test("follows the prompt and the text, and gives the cursor's place on the frame", () => {
    const prompt = signal("> ");
    const editor = headless({ prompt });
    const view = computed(() => {
      const frame = Term.zone({ columns: 12, rows: 3 });
      const cursor = editor.draw(frame.box());
      return [frame.toString().split("\n")[1], cursor];
    });
    expect(view.value).toEqual(["│>         │", { x: 3, y: 1 }]);
    editor.input("한");
    prompt.value = "/";
    expect(view.value).toEqual(["│/한       │", { x: 4, y: 1 }]);
  });

  test("one row scrolls sideways", () => {
    expect(look(typed("abcdefgh", { prompt: "> " }), 5, 1)).toEqual({ text: "efgh", x: 4, y: 0 });
  });

  test("several rows scroll only when the cursor would leave them", () => {
    const editor = headless({ initial: "1\n2\n3\n4", prompt: "title\n> ", continuation: ". " });
    expect(look(editor, 9, 2)).toEqual({ text: ". 3\n. 4", x: 3, y: 1 });
    editor.send("up");
    expect(look(editor, 9, 2)).toEqual({ text: ". 3\n. 4", x: 3, y: 0 });
    editor.send("up");
    expect(look(editor, 9, 2)).toEqual({ text: ". 2\n. 3", x: 3, y: 0 });
  });

  test("a prompt may hold numbers and conditions", () => {
    expect(look(typed("a", { prompt: [0, false, undefined, "> "] }), 9).text).toBe("0> a");
  });

  test("a search replaces the prompt", () => {
    expect(look(typed("\x12b", { prompt: "> ", history: ["abc"] }), 40).text).toBe("(reverse-i-search)'b': abc");
  });

  test("the cursor is inside a zone of any size, on the cluster that follows it", () => {
    const text = fc
      .array(fc.constantFrom("a", " ", "\n", "\t", "\x1b", "한", "e\u0301", "🇫🇷"))
      .map((parts) => parts.join(""));
    const property = fc.property(
      text,
      text,
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 1, max: 4 }),
      (before, after, columns, rows) => {
        const editor = headless({ prompt: "> " });
        editor.setText(`${before}#${after}`, { cursor: before.length });
        const zone = Term.zone({ columns, rows });
        const { x, y } = editor.draw(zone);
        expect(zone.sub({ x, y, columns: 1, rows: 1 }).toString()).toBe("#");
      },
    );
    fc.assert(property, { seed: seedOr(6), numRuns: 1000 });
  });
});

test.each(["f0", "f21", "f99", " ", "ctrl+ ", "\t"])("a binding for %j, which no key has, does no harm", (name) => {
  using editor = ReadLine.Control.headless({ initial: "ab", bindings: { [name]: "undo", x: "backwardDeleteChar" } });
  editor.input("x");
  expect(editor.text.value).toBe("a");
});

test.each<[() => unknown, RegExp]>([
  [() => ReadLine.readLine("> " as never), /^ReadLine.readLine: expected an object/],
  [() => ReadLine.readLine({ prompt: true as never }), /^ReadLine.readLine: expected a string/],
  [() => ReadLine.readLine({ history: "abc" }), /^ReadLine.readLine: expected a list/],
  [() => ReadLine.readLine({ bindings: { "C-x": "undo" } }), /the name of a key/],
  [() => ReadLine.readLine({ bindings: { x: "toString" as never } }), /a command/],
  [() => ReadLine.readKeyword({ values: [] }), /^ReadLine.readKeyword: expected one or more/],
  [() => headless().setText("a", { cursor: 2 }), /^Editor.setText/],
  [() => headless().input(1 as never), /^Editor.input/],
  [() => headless().draw({} as never), /^Headless.draw/],
])("misuse throws at once (%#)", (action, pattern) => {
  expect(action).toThrow(misuse(pattern));
});
