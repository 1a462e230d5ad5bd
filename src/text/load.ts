// Dependencies that most programs never need are loaded on first use, so that importing this entry stays quick.

type Dependency = "any-ascii" | "get-east-asian-width" | "iconv-lite" | "rxjs/internal/Observable";

/** Loads a dependency now. `import()` would make no progress under `Main.runSync`. */
export function load(name: Dependency): unknown {
  return process.getBuiltinModule("node:module").createRequire(import.meta.url)(name);
}

/** An empty object that becomes what `make` gives, prototype and all, when anything is first asked of it. */
export function madeOnFirstUse<T extends object>(make: () => T): T {
  const become = (): T => {
    const real = make();
    return Object.assign(Object.setPrototypeOf(self, Object.getPrototypeOf(real)) as T, real);
  };
  const ask: ProxyHandler<object> = {
    get: (_, key) => Reflect.get(become(), key),
    has: (_, key) => key in become(),
    getPrototypeOf: () => Reflect.getPrototypeOf(become()),
  };
  const self = Object.create(new Proxy({}, ask)) as T;
  return self;
}
