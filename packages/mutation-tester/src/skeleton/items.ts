/** The generated types and stubs of one file. Those with the same text are shared between bodies. */
export class Items {
  private readonly names = new Map<string, string>();
  readonly lines: string[] = [];

  /** Declares an item whose name stands as `#` in `template`, and gives the name. */
  declare(prefix: string, template: string): string {
    let name = this.names.get(template);
    if (name === undefined) {
      name = `${prefix}${this.names.size}`;
      this.names.set(template, name);
      this.lines.push(template.replace("#", name));
    }
    return name;
  }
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
