/** The generated types and stubs of one file. Those with the same text are shared between bodies. */
export class Items {
  private readonly names = new Map<string, string>();
  private readonly lines: string[] = [];

  /** Declares an item whose name stands as `#` in `template`, and gives the name. */
  declare(prefix: "T" | "s", template: string): string {
    let name = this.names.get(template);
    if (name === undefined) {
      name = `${prefix}${this.names.size}`;
      this.names.set(template, name);
      this.lines.push(template.replace("#", name));
    }
    return name;
  }

  /** The declarations of the items that some code mentions, directly or through other items. */
  neededBy(code: readonly string[]): string[] {
    const needed = new Set(code.flatMap(itemsIn));
    for (const index of needed) for (const other of itemsIn(this.lines[index])) needed.add(other);
    return [...needed].sort((a, b) => a - b).map((index) => this.lines[index]);
  }
}

/** A type is called `T3` and a stub `s4`, by their place among the items. */
function itemsIn(text: string): number[] {
  return (text.match(/\b[Ts]\d+\b/g) ?? []).map((name) => Number(name.slice(1)));
}

export const PRELUDE = [
  "#![feature(custom_mir, core_intrinsics)]",
  "#![allow(warnings)]",
  "use core::intrinsics::mir::{BasicBlock::*, *};",
  "/// Makes a type invariant in its lifetimes, so that only the stubs' bounds relate them.",
  "type Inv<T> = core::marker::PhantomData<*mut T>;",
  "/// Keeps a lifetime live until its owner is dropped.",
  "struct Guard<'a>(Inv<&'a ()>);",
  "impl Drop for Guard<'_> { fn drop(&mut self) {} }",
  "/// `Any::V` is a value of any type.",
  "struct Any<T>(T);",
  "impl<T> Any<T> { const V: T = panic!(); }",
  "fn pass<T>(_: T) -> T { loop {} }",
];
