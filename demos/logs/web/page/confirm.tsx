import { Lwt } from "lwt-ts";
import { E } from "lwt-ts/react";
import { createRef, type JSX } from "preact";

const dialog = createRef<HTMLDialogElement>();
const [answers, answer] = E.create<boolean>();

/** Shows the dialog and gives the answer. Canceling the thread closes it. */
export const confirmClearing = Lwt.fn(function* () {
  dialog.current?.showModal();
  try {
    return yield* E.next(answers);
  } finally {
    dialog.current?.close();
  }
});

export function ConfirmDialog(): JSX.Element {
  return (
    <dialog ref={dialog} aria-labelledby="question" onCancel={() => answer(false)}>
      <h2 id="question">Clear the recent errors?</h2>
      <p>This page will list only newer ones. The totals and the log stay as they are.</p>
      <div>
        <button onClick={() => answer(false)}>Keep them</button>
        <button class="danger" onClick={() => answer(true)}>
          Clear them
        </button>
      </div>
    </dialog>
  );
}
