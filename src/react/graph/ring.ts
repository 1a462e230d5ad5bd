/** A place in a ring, which is left in constant time. The ring itself is a place with no item. */
export class Place<T = unknown> {
  readonly item: T | undefined;
  previous: Place<T> = this;
  next: Place<T> = this;

  constructor(item?: T) {
    this.item = item;
  }

  /** Puts `item` just before this place: for the ring itself, last. */
  add(item: T): Place<T> {
    const place = new Place(item);
    place.previous = this.previous;
    place.next = this;
    return (this.previous = this.previous.next = place);
  }

  leave(): T {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
    return this.item!;
  }
}
