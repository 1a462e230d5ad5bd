/** A first-in-first-out queue in a ring. `Array.prototype.shift` takes linear time on long arrays. */
export class Fifo<T> {
  size = 0;
  /** Its length is a power of two. Taken slots are cleared, so the queue keeps nothing alive. */
  private ring: (T | undefined)[] = [undefined, undefined];
  private head = 0;

  push(item: T): void {
    if (this.size === this.ring.length) this.resize(this.size * 2);
    this.ring[(this.head + this.size++) & (this.ring.length - 1)] = item;
  }

  /** The queue must not be empty. */
  shift(): T {
    const { ring, head } = this;
    const item = ring[head] as T;
    ring[head] = undefined;
    this.head = (head + 1) & (ring.length - 1);
    if (--this.size === 0 && ring.length > 1024) this.clear();
    return item;
  }

  clear(): void {
    this.size = 0;
    this.resize(2);
  }

  private resize(length: number): void {
    const { ring, head, size } = this;
    this.ring = [];
    this.head = 0;
    for (let i = 0; i < length; i++) this.ring.push(i < size ? ring[(head + i) & (ring.length - 1)] : undefined);
  }
}
