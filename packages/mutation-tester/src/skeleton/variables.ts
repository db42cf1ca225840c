/** A tag is read into this variable, which uses a place without touching its parts. */
export const TAG = "k";
/** Every element of an array is `[i]`. */
export const INDEX = "i";

/** The variables of one skeleton: `_3` for a local, `t7` for a temporary, `g2` for a reservation. */
export class Variables {
  private readonly types = new Map<string, string>([
    [TAG, "u8"],
    [INDEX, "usize"],
  ]);
  private readonly sharedByType = new Map<string, string>();

  declare(name: string, type: string): string {
    this.types.set(name, type);
    return name;
  }

  freshTemporary(type: string): string {
    return this.declare(`t${this.types.size}`, type);
  }

  /** One variable serves all values of a type that are never read, and hold no lifetime that matters. */
  sharedTemporary(type: string): string {
    const name = this.sharedByType.get(type) ?? this.freshTemporary(type);
    this.sharedByType.set(type, name);
    return name;
  }

  /** The `let`s of those that some code mentions. */
  declarationsFor(code: string): string[] {
    const mentioned = new Set(code.match(/\b[tg_]\d+\b|\b[ki]\b/g));
    return [...this.types].flatMap(([name, type]) => (mentioned.has(name) ? [`let ${name}: ${type};`] : []));
  }
}
