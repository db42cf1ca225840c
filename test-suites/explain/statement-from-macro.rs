// A line that is one call of a macro, whose code lands on that call.
macro_rules! lend {
    ($owner:ident as $name:ident) => { let $name = &mut $owner; };
}
pub fn lent(mut level: u8) {
    lend!(level as cursor); // [a]
    *cursor = 1;
}
