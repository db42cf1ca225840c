// A destructor writes through a borrow, also from inside a `Box` or an `Option`. Each `out` depends on `seed`.
struct OnExit<'a>(&'a mut i32, i32);
impl Drop for OnExit<'_> {
    fn drop(&mut self) { *self.0 = self.1; }
}
fn bare(seed: i32) -> i32 {
    let mut out = 0;
    {
        let mut guard = OnExit(&mut out, 0);
        guard.1 = seed;
    }
    out // [a]
}
fn boxed(seed: i32) -> i32 {
    let mut out = 0;
    {
        let mut guard = Box::new(OnExit(&mut out, 0));
        guard.1 = seed;
    }
    out // [b]
}
fn optional(seed: i32) -> i32 {
    let mut out = 0;
    {
        let _guard = Some(OnExit(&mut out, seed));
    }
    out // [c]
}
fn main() {
    println!("{:?}", [bare(7), boxed(7), optional(7)]);
}
