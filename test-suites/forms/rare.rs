// Valid Rust that rustc's MIR printer writes in an unusual or ambiguous way.
#![allow(warnings)]
pub fn shift_left(a: impl Into<[u8; 1 << 4]>) { let _b = a; }
pub fn shift_right(a: impl AsRef<[u8; 64 >> 1]>) { let _b = a; }
pub trait Marked<const C: char> {}
pub trait Flagged<const B: bool> {}
pub fn bracket(a: impl Marked<'('>, b: impl Marked<'>'>, c: impl Marked<','>, d: impl Marked<'\''>) { let _c = || (a, b, c, d); }
pub fn comparison(a: impl Flagged<{ 1 < 2 }>, b: impl Flagged<{ "}".len() > 0 }>) { let _t = (a, b); }
pub fn higher_ranked(a: impl for<'x> Fn(&'x u8) -> &'x u8 + 'static, b: &(impl Send + ?Sized)) { a(&1); let _c = (b, a); }
pub struct Wide<const É: usize>;
pub fn accented_const<const É: usize>(x: Wide<É>) -> (Wide<É>, usize) { (x, É) }
pub trait Tree { type Äpfel; type r#type; }
pub fn accented_binding(x: &dyn Tree<Äpfel = u8, r#type = u8>) { let _y = x; }
pub struct Lent<'é>(&'é u8);
impl<'é> Lent<'é> { pub fn local_type() { struct Local; let _l = Local; } }
impl<'r#fn> Clone for Lent<'r#fn> { fn clone(&self) -> Self { struct Local<T>(T); let _l = Local(|| ()); loop {} } }
pub struct Signed<const N: i8, const C: char>;
pub fn values(x: Signed<-1, ')'>) { let _y = x; }

pub struct copy { pub a: u8 }
pub struct Offset(u8, u8);
pub struct Add(u8, u8);
pub struct Not(bool);
pub struct Len(u8);
pub struct discriminant(u8);
pub struct ShallowInitBox(u8, u8);
pub struct SizeOf(u8);
pub struct deref_copy { a: u8 }
pub struct ConstValue(u8);
pub const UnevaluatedConst: u8 = 1;
pub fn words_of_mir(a: u8, b: bool, out: &mut Add) {
    (copy { a }, Offset(a, a));
    *out = Add(a, UnevaluatedConst);
    (Not(!b), Len(a), discriminant(a), ShallowInitBox(a, a), SizeOf(a), deref_copy { a }, ConstValue(a));
    let _n = UnevaluatedConst as u16;
}

extern "C" { fn printf(format: *const u8, ...) -> i32; static environ: *const u8; }
pub unsafe fn variadic() { let f: unsafe extern "C" fn(*const u8, ...) -> i32 = printf; f(c"a".as_ptr().cast(), environ); }
pub fn returns_pointers() -> fn() -> fn(u8) -> u8 { fn inner() -> fn(u8) -> u8 { |x| x } inner }
pub fn inline_constants<T>() -> usize { (const { size_of::<T>() }) + [const { None::<String> }; 2].len() + std::mem::offset_of!(Offset, 1) }
pub async fn async_closures(mut s: String, t: (String, String)) { let mut f = async || s.push('a'); f().await; (async move || (t.0, t.1))().await; }
pub fn returned_async_closure(t: (String, String)) -> impl AsyncFnOnce() { async move || drop((t.0, t.1)) }
pub trait Returns { fn items(&self) -> impl Iterator<Item = u8>; async fn later(&self) {} }
pub fn trait_returns<R: Returns>(r: R) { let _i = r.items(); let _l = r.later(); }
pub fn slices(a: [String; 4], s: &[u8]) { let [_first, _middle @ .., _] = a; if let [_, _rest @ ..] | [_rest @ .., _, 1] = s {} }
pub union Either { a: u8, b: std::mem::ManuallyDrop<String> }
pub unsafe fn unions(mut e: Either) { e.a = 1; let _p = &raw mut e.b; }
#[cfg(target_arch = "x86_64")]
mod assembly {
    static FLAG: u8 = 0;
    std::arch::global_asm!("/* {} {} */", const 1, sym FLAG);
    pub unsafe fn operands(mut x: u64) {
        std::arch::asm!("/* \"{}\", {} {} */\n", const 1 << 2, sym operands, sym FLAG, inout("rdi") x, out("rax") _, clobber_abi("C"));
        std::arch::asm!("", options(noreturn));
    }
}
