// Dependencies that most programs never need are loaded on first use, so that importing this entry stays quick.
import { checkForShortage } from "../unix/internal.js";

type Dependency = "any-ascii" | "get-east-asian-width" | "iconv-lite" | "rxjs/internal/Observable";

const loaded = new Map<Dependency, unknown>();

/** Loads a dependency now. `import()` would make no progress under `Main.runSync`. */
export function load(name: Dependency): unknown {
  if (!loaded.has(name)) loaded.set(name, loadAfresh(name));
  return loaded.get(name);
}

function loadAfresh(name: Dependency): unknown {
  // Node takes a package that it cannot open for a missing one, and remembers that for good.
  checkForShortage("open", name);
  const { createRequire, Module } = process.getBuiltinModule("node:module");
  const require = createRequire(import.meta.url);
  try {
    return require(name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_REQUIRE_ESM") throw error;
    // That was Jest's `require`. Node's own loads an ES module, and ours are only tables, which tests may share.
    return new Module(name).require(require.resolve(name));
  }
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
