// An attribute that makes a function's braces anew, as `#[instrument]` does, so that they have its span.
#[wrap::wrap]
pub fn shout(text: String) {
    drop(text);
    println!("{}", text);
}
#[wrap::wrap]
pub fn fine(mut n: u8) -> u8 {
    let r = &mut n;
    *r = 2; // [a]
    n
}
// A macro that writes the signature, around code from its call.
macro_rules! named { ($name:ident, $n:ident, $code:block) => { pub fn $name(mut $n: u8) -> u8 $code } }
pub fn between() {}
named!(passed, n, {
    let r = &mut n;
    *r = 2; // [b]
    n
});
