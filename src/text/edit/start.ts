import { Console, print } from "./console.js";
import type { Instance } from "./options.js";
import type { Question } from "./questions.js";
import { Session } from "./session.js";

/** Asks `question` on standard input and output. */
export function start<T>(question: Question<T>): Instance<T> {
  const session = new Session(question);
  const host = new Console(session);
  host.start();
  return { ...session.editor, hide: () => host.hide(), show: () => host.show(), print };
}
