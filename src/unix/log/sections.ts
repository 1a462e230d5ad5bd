// Which messages are wanted: levels, sections, and the rules that give each section its level.
import { ignoreFailure, misuse } from "../../lwt/internal.js";
import { eprintl } from "../io/standard.js";
import { escape } from "./format.js";

const LEVELS = ["debug", "info", "notice", "warning", "error", "fatal"] as const;

/** How much a message matters. From least to most: `debug`, `info`, `notice`, `warning`, `error` and `fatal`. */
export type Level = (typeof LEVELS)[number];

interface Rule {
  readonly pattern: string;
  readonly level: Level;
}

const RULE_SYNTAX = `"pattern -> level", with a level among ${LEVELS.join(", ")}`;

/** Replaced, never changed in place. `undefined` until `LWT_LOG` has been read. */
let rules: readonly Rule[] | undefined;
const sections = new Map<string, Section>();

function rankOf(who: string, level: Level): number {
  const rank = LEVELS.indexOf(level);
  if (rank < 0) throw misuse(who, `a level among ${LEVELS.join(", ")}`, level);
  return rank;
}

/** A `*` stands for any text. Taking each piece at its first place is enough, so nothing backtracks. */
function matches(pattern: string, name: string): boolean {
  const [first = "", ...pieces] = pattern.split("*");
  const last = pieces.pop();
  if (last === undefined) return name === first;
  let position = first.length;
  for (const piece of pieces) {
    const found = name.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return name.startsWith(first) && name.endsWith(last) && position <= name.length - last.length;
}

function parseRules(text: string, onBad: (rule: string) => void): Rule[] {
  return text.split(";").flatMap((rule) => {
    if (rule.trim() === "") return [];
    const sides = rule.split("->").map((side) => side.trim());
    const level = LEVELS.find((name) => name === sides.at(-1)!.toLowerCase());
    const pattern = sides.length === 1 ? "*" : sides[0];
    if (level && pattern && sides.length <= 2) return [{ pattern, level }];
    onBad(rule.trim());
    return [];
  });
}

function currentRules(): readonly Rule[] {
  return (rules ??= parseRules(process.env.LWT_LOG ?? "", (rule) => {
    ignoreFailure(eprintl(`LWT_LOG: ignoring the rule "${escape(rule)}": expected ${RULE_SYNTAX}`));
  }));
}

/** A named part of a program, with its own level. Wherever a section is expected, its name does too. */
export class Section {
  /** Control characters in it are escaped. */
  readonly name: string;
  /** @internal */
  ownLevel: Level | undefined = undefined;
  /** @internal The level that the rules gave, and the rules that gave it. */
  ruling: { readonly by: readonly Rule[]; readonly level: Level } | undefined = undefined;

  private constructor(name: string) {
    this.name = name;
  }

  /** The section called `name`: the same one each time, kept for the life of the process. */
  static make(name: string): Section {
    if (typeof name !== "string") throw misuse("Log.Section.make", "a name", name);
    let section = sections.get(name);
    if (section === undefined) sections.set(name, (section = new Section(escape(name))));
    return section;
  }

  /** The section of messages that name none. */
  static get main(): Section {
    return Section.make("main");
  }

  /** The least level that is logged: the section's own, else that of the first rule to match, else `"notice"`. */
  static level(section: Section | string): Level {
    const self = toSection("Log.Section.level", section);
    if (self.ownLevel !== undefined) return self.ownLevel;
    const by = currentRules();
    if (self.ruling?.by !== by)
      self.ruling = { by, level: by.find(({ pattern }) => matches(pattern, self.name))?.level ?? "notice" };
    return self.ruling.level;
  }

  /** Gives `section` a level of its own, which no rule changes. */
  static setLevel(section: Section | string, level: Level): void {
    rankOf("Log.Section.setLevel", level);
    toSection("Log.Section.setLevel", section).ownLevel = level;
  }

  /** Has the rules decide the level of `section` again. */
  static resetLevel(section: Section | string): void {
    toSection("Log.Section.resetLevel", section).ownLevel = undefined;
  }
}

export function toSection(who: string, section: Section | string = "main"): Section {
  if (section instanceof Section) return section;
  if (typeof section === "string") return Section.make(section);
  throw misuse(who, "a section, or its name", section);
}

export function isEnabledAs(who: string, level: Level, section: Section): boolean {
  return rankOf(who, level) >= LEVELS.indexOf(Section.level(section));
}

/** Whether a message of `level` would be logged in `section`, by default the main one. */
export function isEnabled(level: Level, section?: Section | string): boolean {
  return isEnabledAs("Log.isEnabled", level, toSection("Log.isEnabled", section));
}

/** Puts a rule ahead of all others: sections that match `pattern`, where `*` stands for any text, get `level`. */
export function addRule(pattern: string, level: Level): void {
  if (typeof pattern !== "string") throw misuse("Log.addRule", "a pattern", pattern);
  rankOf("Log.addRule", level);
  rules = [{ pattern, level }, ...currentRules()];
}

/** Replaces all rules by those of `text`, which is written as `LWT_LOG` is. A bad rule throws, and nothing changes. */
export function loadRules(text: string): void {
  if (typeof text !== "string") throw misuse("Log.loadRules", "a string of rules", text);
  rules = parseRules(text, (rule) => {
    throw misuse("Log.loadRules", RULE_SYNTAX, rule);
  });
}
