// Two errors in one function: the one on the line asked about comes first.
fn eat(_: String) {}
pub fn run(left: String, right: String) {
    eat(left);
    eat(left);
    eat(right);
    eat(right); // here
}
