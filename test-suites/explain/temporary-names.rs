// An element goes by its expression, not by a temporary.
pub fn run(names: Vec<String>) -> String {
    let got = names[0]; // here
    got
}
