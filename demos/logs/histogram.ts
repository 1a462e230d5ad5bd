import type { Latency } from "./snapshot.js";

/** Bins to each doubling. The middle of a bin is then within 3% of all that is in it. */
const FINENESS = 12;
/** In milliseconds. What lies beyond shares the end bins, so there are 400 at most. */
const [SHORTEST, LONGEST] = [0.001, 1e7];

/** A request is added to two histograms in a row, and the logarithm is most of the work. */
const last = { latency: NaN, bin: 0 };

function binOf(latency: number): number {
  if (latency !== last.latency) {
    last.latency = latency;
    last.bin = Math.floor(Math.log2(Math.min(Math.max(latency, SHORTEST), LONGEST)) * FINENESS) | 0;
  }
  return last.bin;
}

/** Percentiles of any number of latencies. */
export class Histogram {
  private count = 0;
  private min = Infinity;
  private max = 0;
  /** Only the bins from the lowest in use, which is `first`, to the highest: most paths need few. */
  private bins = [0];
  private first = 0;

  add(latency: number): void {
    const bin = binOf(latency);
    if (this.count++ === 0) this.first = bin;
    if (bin < this.first) {
      this.bins = Array.from({ length: this.first - bin }, () => 0).concat(this.bins);
      this.first = bin;
    }
    while (bin - this.first >= this.bins.length) this.bins.push(0);
    this.bins[bin - this.first]!++;
    if (latency < this.min) this.min = latency;
    if (latency > this.max) this.max = latency;
  }

  summary(): Latency {
    const { count, max } = this;
    return { count, p50: this.percentile(50), p95: this.percentile(95), p99: this.percentile(99), max };
  }

  /** By nearest rank. */
  private percentile(percent: number): number {
    let rank = Math.ceil((this.count * percent) / 100);
    if (rank === this.count) return this.max;
    if (rank === 1) return this.min;
    let index = 0;
    while ((rank -= this.bins[index]!) > 0) index++;
    if (this.first + index === binOf(0)) return this.min;
    const middle = Math.round(2 ** ((this.first + index + 0.5) / FINENESS) * 1e4) / 1e4;
    return Math.min(Math.max(middle, this.min), this.max);
  }
}
