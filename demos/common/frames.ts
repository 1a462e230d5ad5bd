import type { ReadonlySignal } from "@preact/signals-core";
import { Lwt, type Thread } from "lwt-ts";
import { S } from "lwt-ts/react";
import { Term } from "lwt-ts/text";

/**
 * Takes the screen, and has `draw` show each value of `scenes` as a frame, numbered from 1. Returns when the terminal has
 * taken the frame that `isLast`, and fails if a draw does. However it ends, it gives the screen back.
 */
export const showFrames = Lwt.fn(function* <Scene>(
  scenes: ReadonlySignal<Scene>,
  draw: (screen: Term.Renderer, scene: Scene, frame: number) => Thread<void>,
  isLast: (frame: number) => boolean,
): Lwt.Steps<void> {
  const [drawn, finish] = Lwt.task();
  let frames = 0;
  let last: number | undefined;
  using screen = Term.renderer();
  const show = Lwt.fn(function* (scene: Scene) {
    if (last !== undefined) return;
    const frame = ++frames;
    if (isLast(frame)) last = frame;
    yield* draw(screen, scene, frame);
    if (frame === last) Lwt.wakeup(finish);
  });
  using _drawing = S.notify_p(show, scenes, {
    onError: (error) => Lwt.isSleeping(drawn) && Lwt.wakeupExn(finish, error),
  });
  yield* drawn;
});
