// A value that an earlier iteration moved.
fn eat(_: String) {}
pub fn run(note: String) {
    for _ in 0..2 {
        eat(note); // here
    }
}
