import { misuse } from "../../lwt/internal.js";
import { Zone } from "../draw/zone.js";
import type { Headless, Instance, KeywordOptions, Options, PasswordOptions, PromptOptions } from "./options.js";
import { paint } from "./picture.js";
import * as questions from "./questions.js";
import { Session } from "./session.js";
import { start } from "./start.js";

/** Starts `ReadLine.readLine`, and gives the running instance. */
export function readLine(options: Options = {}): Instance {
  return start(questions.line("ReadLine.Control.readLine", options));
}

/** Starts `ReadLine.readPassword`, and gives the running instance. */
export function readPassword(options: PasswordOptions = {}): Instance {
  return start(questions.password("ReadLine.Control.readPassword", options));
}

/** Starts `ReadLine.readKeyword`, and gives the running instance. */
export function readKeyword<const T>(options: KeywordOptions<T>): Instance<T> {
  return start(questions.keyword("ReadLine.Control.readKeyword", options));
}

/** Starts `ReadLine.readYesNo`, and gives the running instance. */
export function readYesNo(options: PromptOptions = {}): Instance<boolean> {
  return start(questions.yesNo("ReadLine.Control.readYesNo", options));
}

/** An editor for a program that owns the screen and the keyboard. Any number may run at once. */
export function headless(options: Options = {}): Headless {
  const session = new Session(questions.line("ReadLine.Control.headless", options));
  return {
    ...session.editor,
    draw(zone) {
      if (!(zone instanceof Zone)) throw misuse("Headless.draw", "a zone, such as Term.zone gives", zone);
      const picture = session.picture(zone);
      paint(picture, zone);
      return zone.onFrame(picture.cursor);
    },
  };
}
