// A binding without `mut` cannot be assigned, although its capability is E.
pub fn run() -> u8 {
    let level = 1;
    level = 2; // here
    level
}
