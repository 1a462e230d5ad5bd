// The hooks on each renderer, over one copy of the rest of the library.
import { readFileSync } from "node:fs";
import { parseHTML } from "linkedom";
import { vi } from "vitest";

export const { window, document } = parseHTML("<html><body></body></html>");
// React 18 looks at it, to find what has the focus.
Object.assign(window, { HTMLIFrameElement: class {} });
const globals = { window, document, navigator: { userAgent: "" }, IS_REACT_ACT_ENVIRONMENT: true };
for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);

/** Fast Refresh must be there before a renderer loads. */
export const refresh = (await import("react-refresh/runtime")).default;
refresh.injectIntoGlobalHook(globalThis);

const shared = { lwt: await import("../../src/lwt/index.js"), react: await import("../../src/react/index.js") };
const internals = {
  lwt: await import("../../src/lwt/internal.js"),
  react: await import("../../src/react/internal.js"),
};

async function hooksOn(renderer: object) {
  vi.resetModules();
  vi.doMock("react", () => renderer);
  for (const layer of ["lwt", "react"]) {
    vi.doMock(`../../src/${layer}/index.js`, () => shared[layer]);
    vi.doMock(`../../src/${layer}/internal.js`, () => internals[layer]);
  }
  return import("lwt-ts/hooks");
}

/** Its `require("react")` would find React 19. */
function loadReact18(path: string, React?: object) {
  const exports: any = {};
  // oxlint-disable-next-line typescript/no-implied-eval -- it is a file of a dependency
  Function("exports", "module", "require", readFileSync(`node_modules/${path}`, "utf8"))(exports, {}, () => React);
  return exports;
}

export const React = await import("react");
export const { createRoot, hydrateRoot } = await import("react-dom/client");
export const { renderToString } = await import("react-dom/server");
const compat = await import("preact/compat");
const preactClient = await import("preact/compat/client");
const preactAct = (await import("preact/test-utils")).act;
const React18 = loadReact18("react-18/umd/react.development.js");
const dom18 = loadReact18("react-dom-18/umd/react-dom.development.js", React18);

export const onReact = await hooksOn(React);
const react19 = { ...onReact, React, createRoot, hydrateRoot, act: React.act };
const react18 = { ...(await hooksOn(React18)), ...dom18, React: React18, act: React18.act };

export const react19Renderers: [string, any][] = [
  ["React", { ...react19, Mode: React.Fragment }],
  ["React's StrictMode", { ...react19, Mode: React.StrictMode }],
];
export const reactRenderers: [string, any][] = [
  ...react19Renderers,
  ["React 18", { ...react18, Mode: React18.Fragment }],
  ["React 18's StrictMode", { ...react18, Mode: React18.StrictMode }],
];
export const renderers: [string, any][] = [
  ...reactRenderers,
  [
    "preact/compat",
    { ...(await hooksOn(compat)), ...preactClient, React: compat, act: preactAct, Mode: compat.Fragment },
  ],
];
