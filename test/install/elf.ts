import { execFileSync } from "node:child_process";

export const readelf = (file: string, option: string) =>
  execFileSync("readelf", ["--wide", option, file], { encoding: "utf8" });

/** The minor numbers of the versions of glibc that the loader will look for, in order. */
export function glibcVersionsOf(file: string): number[] {
  const needs = readelf(file, "--version-info").matchAll(/Name: GLIBC_(\S+)/g);
  return Array.from(needs, ([, version]) => Number(version!.split(".")[1])).toSorted((a, b) => a - b);
}
