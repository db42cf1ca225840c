// An error in a closure belongs to the line that the closure is on.
fn eat(_: String) {}
pub fn run(counts: &[u8], tail: String) {
    counts.iter().for_each(|_| eat(tail)); // here
}
