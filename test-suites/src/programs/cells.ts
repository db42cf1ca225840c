import type { ProgramOptions } from "./generate.js";

/** Makes generated programs store borrows through cells and channels, and hand their handles around. */
export const WITH_CELLS: Pick<ProgramOptions, "items" | "declarations" | "statements"> = {
  items: "use std::{cell::{Cell, RefCell}, mem::ManuallyDrop, rc::Rc, sync::mpsc::channel};\n",
  declarations: [
    "let (seed, other) = (0u32, 0u32);",
    "let cell = Cell::new(&seed);",
    "let spare = Cell::new(&other);",
    "let mut view = &cell;",
    "let mut first = Rc::new(RefCell::new(&seed));",
    "let mut second = first.clone();",
    "let mut nested = (first.clone(), &seed);",
    // With destructors they could not borrow from the variables that are declared after them.
    "let (tx, rx) = { let (tx, rx) = channel(); (ManuallyDrop::new(tx), ManuallyDrop::new(rx)) };",
    "eat(tx.send(&seed));",
  ],
  statements: [
    "cell.set($shared);",
    "view.set($shared);",
    "view = &spare;",
    "view.swap(&cell);",
    "r = view.get();",
    "s = cell.replace(r);",
    "*second.borrow_mut() = $shared;",
    "*nested.0.borrow_mut() = $shared;",
    "s = *first.borrow();",
    "second = first.clone();",
    "first = Rc::new(RefCell::new($shared));",
    "nested.0 = second.clone();",
    "std::mem::swap(&mut first, &mut nested.0);",
    "{ let keep = &mut nested; keep.1 = r; *keep.0.borrow_mut() = s; }",
    "{ let store = |it| cell.set(it); store(s); }",
    "eat(tx.send($shared));",
    "r = rx.recv().unwrap();",
  ],
};
