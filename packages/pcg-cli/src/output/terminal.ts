export function usesColour(): boolean {
  return process.stdout.isTTY === true && process.stdout.hasColors();
}

/** Source text as it is safe to print and to align: tabs as spaces, and no control characters. */
export function printable(text: string): string {
  return text.replaceAll("\t", "    ").replace(/\p{Cc}/gu, "\uFFFD");
}
