// Bundles the fleet's page. It is no part of the package, so the build leaves this to whoever runs the demo.
import { fileURLToPath } from "node:url";
import { bundlePage } from "./page.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

await bundlePage("demos/fleet/page", "dist/demos/fleet/page");
