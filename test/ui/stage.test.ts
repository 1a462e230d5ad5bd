import { Lwt } from "lwt-ts";
import { E, S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";
import { Ui } from "lwt-ts/ui";
import { Subject } from "rxjs";
import { describe, expect, onTestFinished, test } from "vitest";
import { counted } from "../support/react.js";
import { useWorld } from "../support/steps.js";
import { boom, Canceled, Fail, manual, misuse, raise, Return, Sleep } from "../support/threads.js";

const world = useWorld();

function start(main, columns = 20, rows = 5) {
  const ui = Ui.test(main, { columns, rows });
  onTestFinished(() => ui[Symbol.dispose]());
  return ui;
}

const showing = (view, columns?, rows?) => start((screen) => screen.show(() => view), columns, rows);
const lines = (ui) => ui.frame().split("\n");

/** A view that marks itself when it has the focus, and takes the key "x" and clicks. */
function field(name: string, log: string[] = []) {
  return Ui.focusable((zone, isFocused) => zone.text(0, 0, [name, isFocused && "*"]), {
    onKey: (key) => key.name === "x" && log.push(name) > 0,
    onMouse: ({ action, x, y }) => action === "press" && log.push(`${name} ${x},${y}`) > 0,
  });
}

describe("a screen", () => {
  test("follows the signals that its views read, and draws nothing for others", () => {
    const [[count, setCount], [, setOther]] = [S.create(0), S.create(0)];
    const view = counted(Ui.text(() => ["count ", count.value]));
    const ui = showing(view, 20, 1);
    setOther(1);
    expect([ui.frame(), view.calls]).toEqual(["count 0", 1]);
    for (let n = 1; n <= 1000; n++) setCount(n);
    // The first change finds the gate open, and the rest wait for the frame.
    expect([ui.frame(), view.calls]).toEqual(["count 1000", 3]);
  });

  test("has the last state of its bottom layer as its last frame", () => {
    const [share, setShare] = S.create(0);
    const work = Lwt.fn(function* () {
      for (const next of [0.6, 1]) {
        yield* Lwt.sleep(1);
        setShare(next);
      }
      return "built";
    });
    const ui = start((screen) => Lwt.pick([screen.show<string>(() => Ui.gauge(share)), work()]), 10, 1);
    world.clock.advance(2);
    expect([ui.frame(), Lwt.state(ui.result), world.clock.pending()]).toEqual(["■■■■■ 100%", Return("built"), 0]);
  });

  test("gives a dialog all the input, and the focus back afterwards", () => {
    const log: string[] = [];
    const ui = start(
      (screen) => {
        const ask = Lwt.fn(function* () {
          const answer = yield* screen.show((done) =>
            Ui.keys({ y: () => done("yes") }, Ui.center({ columns: 4, rows: 1 }, Ui.text("ok?"))),
          );
          log.push(answer);
        });
        return screen.show(() =>
          Ui.keys({ d: ask }, Ui.rows([1, field("aaaaaa", log)], [1, field("bbbbbb", log)], [1, Ui.text("c")])),
        );
      },
      8,
      3,
    );
    for (const key of ["tab", "d", "x", "tab"]) ui.press(key);
    ui.click(0, 0);
    expect([lines(ui), log]).toEqual([["aaaaaa", "bbok?", "c"], []]);
    ui.type("yx");
    expect([lines(ui), log]).toEqual([
      ["aaaaaa", "bbbbbb*", "c"],
      ["yes", "bbbbbb"],
    ]);
  });

  test("takes a canceled dialog away, and ends what it and its handlers started", () => {
    const source = new Subject();
    const work = manual();
    const dialog = () => (E.keep(source), Ui.keys({ w: work }, Ui.text("dialog")));
    const ui = start(
      (screen) => {
        const base = screen.show(() => Ui.text("base"));
        Lwt.onFailure(
          Lwt.withTimeout(100, () => screen.show(dialog)),
          () => {},
        );
        return base;
      },
      8,
      1,
    );
    ui.press("w");
    expect([ui.frame(), source.observed]).toEqual(["dialog", true]);
    world.clock.advance(100);
    expect([ui.frame(), source.observed, Lwt.state(work.calls[0]!.thread)]).toEqual(["base", false, Canceled]);
    expect(Lwt.state(ui.result)).toEqual(Sleep);
  });

  test.each<[string, (isBroken) => Ui.View, string]>([
    ["a view throws at once", () => () => raise(), "a"],
    ["a view throws later", (isBroken) => () => isBroken.value && raise(), "a"],
    ["a handler throws", () => Ui.keys({ a: () => raise() }, () => {}), "a"],
    ["a handler's thread fails", () => Ui.keys({ a: () => Lwt.map(() => raise(), Lwt.sleep(1)) }, () => {}), "a"],
    ["a view's onKey throws", () => Ui.focusable(() => {}, { onKey: () => raise() }), "a"],
  ])("fails when %s, after the cleanup of main", (_case, make, key) => {
    const [isBroken, setBroken] = S.create(false);
    const cleanUp = counted(() => Lwt.sleep(5));
    const ui = start((screen) => Lwt.finalize(() => screen.show(() => make(isBroken)), cleanUp));
    setBroken(true);
    ui.press(key);
    world.clock.advance(10);
    expect([Lwt.state(ui.result), cleanUp.calls]).toEqual([Fail(boom), 1]);
  });

  test("is canceled by a Ctrl-C that no view takes", () => {
    const uis = [showing(Ui.text("")), showing(Ui.keys({ "ctrl+c"() {} }, Ui.text("")))];
    for (const ui of uis) ui.press("ctrl+c");
    expect(uis.map(({ result }) => Lwt.state(result))).toEqual([Canceled, Sleep]);
  });

  test("lets an async main clean up when it is canceled", async () => {
    const cleanUp = counted(() => {});
    const ui = start(async (screen) => await screen.show(() => Ui.text("")).then(undefined, cleanUp));
    ui.press("ctrl+c");
    await ui.result.catch(() => {});
    expect([Lwt.state(ui.result), cleanUp.calls]).toEqual([Canceled, 1]);
  });

  test("has a timer only while a spinner is drawn", () => {
    const [isBusy, setBusy] = S.create(true);
    const ui = showing(Ui.rows([() => Number(isBusy.value), Ui.spinner()]), 1, 1);
    const frames = [0, 100, 100].map((ms) => (world.clock.advance(ms), ui.frame()));
    setBusy(false);
    expect([frames, ui.frame(), world.clock.pending()]).toEqual([["⠋", "⠙", "⠹"], "", 0]);
  });
});

test.each<[string, Ui.View, string[]]>([
  ["a line", Ui.text("Delete 1"), ["Delete 1", "############", "############"]],
  ["two lines apart", Ui.text("a\n\n b"), ["a", "############", " b #########"]],
  ["text at the right", Ui.text("a b", { align: "right" }), ["######## a b", "############", "############"]],
  ["a dialog", Ui.center({ columns: 4, rows: 1 }, Ui.text("y  n")), ["############", "### y  n ###", "############"]],
])("a question that is %s does not mix with the view below", (_, question, lines) => {
  using ui = Ui.test((screen) => Lwt.pick([screen.show(() => (zone) => zone.fill("#")), screen.ask(() => question)]), {
    columns: 12,
    rows: 3,
  });
  expect(ui.frame().split("\n")).toEqual(lines);
});

describe("the focus", () => {
  test("goes round by Tab and Shift-Tab, and to a click, which is told where it fell", () => {
    const log: string[] = [];
    const ui = showing(Ui.columns([3, field("a", log)], [3, field("b", log)], Ui.box("", field("c", log))), 12, 3);
    const focused = () => /(\w)\*/.exec(ui.frame())![1];
    const order = ["tab", "tab", "tab", "shift+tab"].map((key) => (ui.press(key), focused()));
    ui.click(4, 2);
    const clicked = focused();
    ui.click(8, 1);
    expect([order, clicked, log]).toEqual([["b", "c", "a", "c"], "b", ["b 1,2", "c 1,0"]]);
  });

  test("stays when a view appears above it, and moves when its own goes", () => {
    const [[top, setTop], [bottom, setBottom]] = [S.create(0), S.create(1)];
    const ui = showing(Ui.rows([top, field("a")], [bottom, field("b")]), 2, 2);
    setTop(1);
    expect(lines(ui)).toEqual(["a", "b*"]);
    setBottom(0);
    expect(lines(ui)).toEqual(["a*", ""]);
  });

  test("sends a key up through the keys around it, and then to those around no focusable view", () => {
    const log: string[] = [];
    const bind = (name, keys, view) =>
      Ui.keys(Object.fromEntries([...keys].map((key) => [key, () => log.push(name)])), view);
    const parts = [
      bind("inner", "xi", field("field", log)),
      bind("other", "iog", field("b")),
      bind("footer", "og", () => {}),
    ];
    showing(bind("outer", "xio", Ui.rows(...parts))).type("xiog");
    expect(log).toEqual(["field", "inner", "outer", "footer"]);
  });
});

describe("the views", () => {
  test("text wraps by cells, expands tabs, and shows control codes as text", () => {
    expect(lines(showing(Ui.text("日本語 です\n\x1b[2J", { wrap: true }), 7, 3))).toEqual(["日本語", "です", "␛[2J"]);
    expect(lines(showing(Ui.text("a\tb\nfar too long a line"), 10, 2))).toEqual(["a       b", "far too l…"]);
  });

  test("a chart has a scale, the newest on the right, and a gap for what is not a number", () => {
    expect(lines(showing(Ui.chart([1, 0, 500, NaN, 1000, 1900]), 8, 2))).toEqual(["2K     ▇", " 0  ▄ ██"]);
    expect(lines(showing(Ui.chart([-1, 0, 1]), 6, 2))).toEqual([" 1   █", "-1 █"]);
  });

  test.each([
    [0.999, "■■■■·  99%"],
    [0.29, "■····  29%"],
    [NaN, "·····   0%"],
    [7, "■■■■■ 100%"],
  ])("a gauge at %d", (share, shown) => {
    expect(showing(Ui.gauge(share), 10, 1).frame()).toBe(shown);
  });

  test("all of them draw at every small size", () => {
    const views = [Ui.text("日本 x", { wrap: true }), Ui.gauge(0.5), Ui.chart([1, 2]), Ui.spinner()];
    const all = Ui.box("title", Ui.rows(...views, Ui.center({ columns: "50%", rows: 9 }, Ui.columns(...views))));
    const ui = showing(all);
    for (let columns = 0; columns < 9; columns++)
      for (let rows = 1; rows < 9; rows++) {
        ui.resize({ columns, rows });
        expect(lines(ui).map((line) => Term.width(line) <= columns)).toEqual(Array(rows).fill(true));
      }
    expect(Lwt.state(ui.result)).toEqual(Sleep);
  });
});

test.each<[() => unknown, RegExp]>([
  [() => Ui.rows([1, "text" as never]), /^Ui.rows: expected a view/],
  [() => Ui.box("title", undefined as never), /^Ui.box: expected a view/],
  [() => Ui.keys({ q: 1 as never }, () => {}), /^Ui.keys \(q\): expected a function/],
  [() => Ui.tick(0), /^Ui.tick: expected milliseconds above 0/],
  [() => showing(() => {}).press("Enter"), /^Ui.test \(press\): expected the name of a key/],
  [() => Ui.test(Lwt.return, { columns: 1 } as never), /^Ui.test: expected a size/],
])("a wrong argument names the function: %$", (attempt, message) => {
  expect(attempt).toThrow(misuse(message));
});
