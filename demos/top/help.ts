// What `--help` prints, and the keys that `?` shows.
import { keyText, type Hint } from "../common/views.js";

export const KEYS: readonly Hint[] = [
  ["arrows", "select a process; also Page Up and Down, Home, End, the mouse"],
  ["enter", "open the selected process: its whole command, parents and more"],
  ["P", "select its parent"],
  ["k", "send it a signal, after asking"],
  ["/", "filter by pid, user, name or command; Enter keeps, Esc clears"],
  ["c m t p n u", "sort by CPU, memory, time, pid, name or user; again to reverse"],
  ["K", "show and hide the kernel's threads"],
  ["g", "hide and show the charts"],
  ["space", "pause and resume"],
  ["+ -", "raise and lower the frame rate"],
  ["?", "show the keys"],
  ["q, Ctrl-C", "quit"],
];

export const HELP = `Usage: lwt-top [--fps N] [--frames N]

A live system monitor. Piped, it prints plain frames.

  --fps N      refresh at most N times a second, from 0.1 to 240 (default 5)
  --frames N   draw N frames, then exit
  --version    show the version
  --help       show this text

Keys
${keyText(KEYS)}`;
