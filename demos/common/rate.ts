const STEPS = [1, 2, 5, 10, 20, 30, 60];

/** The next round frame rate above or below `fps`, if there is one. */
export function stepRate(fps: number, direction: 1 | -1): number {
  return (direction > 0 ? STEPS.find((step) => step > fps) : STEPS.findLast((step) => step < fps)) ?? fps;
}
