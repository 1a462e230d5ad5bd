import type { Observable, Observer } from "rxjs";

interface Subscribes<T> {
  readonly subscribe: (observer: Observer<T>) => unknown;
}

/**
 * What a combinator takes as an event: an Observable of RxJS, of the platform or of another library.
 *
 * `Symbol.observable` is declared as a plain `symbol`, so a type that asked for it would let any object of options
 * pass.
 */
export type Input<T> = Observable<T> | Subscribes<T> | { readonly "@@observable": () => Observable<T> | Subscribes<T> };
