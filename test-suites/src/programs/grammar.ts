// The language of generated programs: fixed variables, and statements with holes for typed expressions.

export const PRELUDE = `#![allow(unused)]
pub struct Pair { x: u32, y: u32 }
pub struct Holder<'a, 'b> { l: &'a mut u32, r: &'b mut u32 }
pub struct Link { value: u32, next: Option<Box<Link>> }
pub struct Token(u32);
static STATE: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(1);
fn more() -> bool {
    let n = STATE.fetch_add(1, std::sync::atomic::Ordering::Relaxed).wrapping_mul(2654435761);
    (n ^ (n >> 15)).wrapping_mul(2246822519) >> 31 == 1
}
fn eat<T>(_: T) {}
fn link() -> Link { Link { value: 0, next: Some(Box::new(Link { value: 1, next: Some(Box::new(Link { value: 2, next: None })) })) } }
fn either<'a>(a: &'a mut u32, b: &'a mut u32) -> &'a mut u32 { if more() { a } else { b } }
fn first<'a, 'b>(a: &'a mut u32, _: &'b mut u32) -> &'a mut u32 { a }
fn split<'a>(p: &'a mut Pair) -> Holder<'a, 'a> { Holder { l: &mut p.x, r: &mut p.y } }
fn put<'a>(slot: &mut &'a mut u32, with: &'a mut u32) { *slot = with }
fn peek<'a>(all: &Vec<&'a u32>, or: &'a u32) -> &'a u32 { all.last().copied().unwrap_or(or) }
`;

export const VALUES = [
  "let (mut a, mut b, mut c) = (0u32, 0u32, 0u32);",
  "let (mut m0, mut n0, mut k0, mut r0, mut l0, mut l1, mut l2, mut l3) = (0u32, 0u32, 0u32, 0u32, 0u32, 0u32, 0u32, 0u32);",
  "let (mut p, mut p0, mut bx) = (Pair { x: 0, y: 0 }, Pair { x: 0, y: 0 }, Box::new(Pair { x: 0, y: 0 }));",
  "let (mut t, mut two, mut arr, mut list) = (Token(0), (Token(0), Token(0)), [0u32; 2], link());",
];

/** Each reference starts with a target of its own. */
export const REFERENCES = [
  "let mut m = &mut m0;",
  "let mut n = &mut n0;",
  "let mut k = &mut k0;",
  "let mut r = &r0;",
  "let mut s = &r0;",
  "let mut pm = &mut p0;",
  "let mut h = Holder { l: &mut l0, r: &mut l1 };",
  "let mut h0 = Holder { l: &mut l2, r: &mut l3 };",
  "let mut hm = &mut h0;",
  "let mut mm = &mut k;",
  "let mut o: Option<&mut u32> = None;",
  "let mut v: Vec<&u32> = Vec::new();",
  "let mut v0: Vec<&u32> = Vec::new();",
  "let mut vm = &mut v0;",
  "let mut cur = &mut list;",
];

/** `$name` in a template is replaced by one of that name's templates. */
export const HOLES: Readonly<Record<string, readonly string[]>> = {
  int: [
    "a",
    "b",
    "c",
    "p.x",
    "p.y",
    "bx.x",
    "arr[0]",
    "pm.x",
    "pm.y",
    "*$slot",
    "*$slot",
    "*$slot",
    "cur.value",
    "*arg",
  ],
  slot: ["m", "m", "n", "n", "h.l", "h.r", "hm.l", "*mm"],
  mutable: [
    "&mut $int",
    "&mut $int",
    "&mut $int",
    "either(&mut $int, &mut $int)",
    "first(&mut $int, &mut $int)",
  ],
  shared: ["&$int", "&$int", "r", "s", "peek(&v, r)", "peek(vm, s)"],
  pair: ["p", "*bx", "*pm"],
  token: ["t", "two.0", "two.1"],
  statement: [
    "$int = $int;",
    "$int = *r;",
    "$int = *s;",
    "$slot = $mutable;",
    "$slot = $mutable;",
    "$slot = $mutable;",
    "$slot = if more() { $mutable } else { $mutable };",
    "r = $shared;",
    "s = $shared;",
    "pm = &mut $pair;",
    "mm = &mut $slot;",
    "h = Holder { l: $mutable, r: $mutable };",
    "h = split(&mut $pair);",
    "hm = &mut h;",
    "o = Some($mutable);",
    "if let Some(inner) = o.take() { $slot = inner; }",
    "if let Some(inner) = &mut o { **inner = 1; }",
    "put(&mut $slot, $mutable);",
    "std::mem::swap(&mut $slot, &mut $slot);",
    "v.push($shared);",
    "vm.push($shared);",
    "vm = &mut v;",
    "eat(v.len() + vm.len());",
    "eat($token);",
    "$token = Token(1);",
    "eat({ $slot });",
    "cur = &mut list;",
    "if let Some(next) = &mut cur.next { cur = next; }",
    "(|| $int = 1)();",
    "if more() { return; }",
  ],
};

export const BRANCHES = ["if more() {", "if more() {", "if $int > 0 {"];
export const LOOPS = ["while more() {", "while more() {", "for _ in 0..2 {"];
