// Ui: asks which file, and lends the terminal to an editor. Try: node dist/demos/examples/edit.js docs/*.md
import { Lwt } from "lwt-ts";
import { Ui } from "lwt-ts/ui";
import { Process } from "lwt-ts/unix";

const filter = Ui.input("Edit which? ", { placeholder: "type to filter, Escape to leave" });
const files = Ui.list(
  () => process.argv.slice(2).filter((name) => name.includes(filter.text.value)),
  (name) => Ui.text(name),
);

function question(done: (name: string | undefined) => void): Ui.View {
  // Down or Tab goes from the filter to the list.
  const bindings = {
    enter: () => files.selected.value !== undefined && done(files.selected.value),
    escape: () => done(undefined),
  };
  return Ui.keys(bindings, Ui.rows(Ui.keys({ down: () => files.focus() }, filter), files));
}

const main = Lwt.fn(function* (screen: Ui.Screen) {
  for (let name; (name = yield* screen.ask(question)) !== undefined;) {
    const command = [process.env.EDITOR ?? "vi", name];
    yield* screen.suspend(() => Process.exec(command));
  }
});

await Ui.run(main, { inline: true });
