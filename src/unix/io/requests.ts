import { WaitQueue, type Place } from "../../lwt/internal.js";

export type Data = string | Uint8Array;

/** A write or a flush that is waiting. */
export interface Request {
  readonly data: Data;
  /** How many bytes may be left in the buffer when it returns. */
  readonly slack: number;
  /** Once its data has entered the buffer: the value of `sent` at which it returns. */
  due: number | undefined;
}

/** The requests of one writer. Their data enters its buffer in their order. */
export class Requests extends WaitQueue<void, Request> {
  /** The last whose data has entered, so that a long queue need not be searched. */
  private entered: Place<void, Request> | undefined = undefined;

  /** The first whose data has yet to enter. */
  get outside(): Request | undefined {
    let next = this.entered ? this.entered.next : this.first;
    for (; next && next.data.due !== undefined; next = next.next) this.entered = next;
    return next?.data;
  }

  override remove(place: Place<void, Request>): void {
    if (place === this.entered) this.entered = place.previous;
    super.remove(place);
  }
}
