/** 1536 is "1.5 KiB". At most 8 characters. */
export function bytes(count: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
  let unit = 0;
  for (; count >= 999.5 && unit < units.length - 1; unit++) count /= 1024;
  return `${count.toFixed(unit > 0 && count < 9.95 ? 1 : 0)} ${units[unit]}`;
}

/** 1234567 is "1,234,567". */
export function grouped(count: number): string {
  return Math.round(count)
    .toString()
    .replace(/\B(?=(\d{3})+$)/g, ",");
}

/** 0.5 is "50%". */
export function percent(share: number, decimals = 0): string {
  return `${(share * 100).toFixed(decimals)}%`;
}

/** The two largest units: "3d 4h", "12m 5s". */
export function duration(seconds: number): string {
  const units = Object.entries({
    d: seconds / 86_400,
    h: (seconds / 3600) % 24,
    m: (seconds / 60) % 60,
    s: seconds % 60,
  });
  const first = units.findIndex(([name, count]) => count >= 1 || name === "s");
  return units
    .slice(first, first + 2)
    .map(([name, count]) => `${Math.floor(count)}${name}`)
    .join(" ");
}

/** Spells control codes as JSON does, so that `text` stays one line and no terminal obeys it. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Indented JSON that is safe on a terminal: `JSON.stringify` alone lets the C1 control codes through. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, undefined, 2).replace(/.+/g, escapeControls);
}

/** The local time, as "2025-10-10 13:55:36". */
export function localTime(time: number): string {
  const shifted = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, -5).replace("T", " ");
}
