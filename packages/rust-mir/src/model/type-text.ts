/** `Vec<u8>` for a name with generic arguments, and the name alone for one without. */
export function withArguments(name: string, args: readonly string[]): string {
  return args.length > 0 ? `${name}<${args.join(", ")}>` : name;
}
