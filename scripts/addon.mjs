// Where the addon may be, from the package's root. src/unix/addon.ts looks in the same places.
import { existsSync } from "node:fs";

const libc = existsSync("/etc/alpine-release") ? ".musl" : "";

export const COMPILED = "build/Release/lwt.node";
export const PREBUILD = `prebuilds/${process.platform}-${process.arch}/lwt${libc}.node`;
