import { misuse } from "../../lwt/internal.js";

/** What could end a line, drive a terminal or reorder the text around it. A tab does none of these. */
const UNSAFE = /(?!\t)[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r" };

/** `text` as one inert line: unsafe characters are spelled as in JSON. */
export function escape(text: string): string {
  return text.replace(
    UNSAFE,
    (char) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** One line of a message, already escaped. */
export interface Entry {
  readonly section: string;
  readonly level: string;
  readonly message: string;
}

type Field = (entry: Entry) => string;

const FIELDS = new Map<string, Field>([
  ["message", (entry) => entry.message],
  ["section", (entry) => entry.section],
  ["level", (entry) => entry.level],
  ["date", () => new Date().toISOString()],
  ["name", () => escape((process.argv[1] ?? process.argv0).split("/").at(-1)!)],
  ["pid", () => String(process.pid)],
]);

/** Only the template is searched for fields, never what fills them. */
export function compileTemplate(who: string, template: string): (entry: Entry) => string {
  if (typeof template !== "string") throw misuse(who, "a template string", template);
  const parts = template.split(/\$\(([^)]*)\)/).map((part, index): Field => {
    if (index % 2 === 0) return () => part;
    const field = FIELDS.get(part);
    if (field === undefined) throw misuse(who, `a template field among ${[...FIELDS.keys()].join(", ")}`, part);
    return field;
  });
  return (entry) => parts.reduce((line, part) => line + part(entry), "");
}
