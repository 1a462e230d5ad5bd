// The package managers that the install checks try. They come from npm, and are kept in a cache.
import { cachedPackage } from "./cache.mjs";

const { platform, arch } = process;

export const MANAGERS = {
  "npm 11": cachedPackage("npm-11", "npm", 11, "bin/npm-cli.js"),
  "npm 12": cachedPackage("npm-12", "npm", 12, "bin/npm-cli.js"),
  pnpm: cachedPackage("pnpm", `@pnpm/exe.${platform}-${arch}`, 12, "pnpm"),
  "Yarn 1": cachedPackage("yarn-1", "yarn", 1, "bin/yarn.js"),
  "Yarn 4": cachedPackage("yarn-4", "@yarnpkg/cli-dist", 4, "bin/yarn.js"),
  Bun: cachedPackage("bun", `@oven/bun-${platform}-${arch.replace("arm64", "aarch64")}`, 1, "bin/bun"),
};

export function fetchManagers() {
  for (const manager of Object.values(MANAGERS)) manager.fetch();
}
