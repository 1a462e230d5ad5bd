// oxlint-disable-next-line no-control-regex
const STYLE_OR_CONTROL = /\x1b\[[\d;]*m|(?![\n\t])\p{Cc}/gu;

/**
 * Spells out the control codes of a result or an error, but for line ends and tabs. `inspect` does that only inside
 * strings.
 */
export function escapeControls(text: string, keepsStyles = false): string {
  return text.replace(STYLE_OR_CONTROL, (code) =>
    keepsStyles && code.length > 1
      ? code
      : `\\x${code.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}${code.slice(1)}`,
  );
}
