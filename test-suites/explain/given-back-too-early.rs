// An assignment that a borrow forbids does not end that borrow.
pub fn run(mut level: u8) -> u8 {
    let seen = &level;
    level = 2; // here
    *seen
}
