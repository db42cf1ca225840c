// A shared borrow is still in use when a call takes `&mut`.
pub fn method(mut row: Vec<u8>) -> u8 {
    let head = &row[0];
    row.push(1); // [a]
    *head
}
fn grow(_: &mut Vec<u8>) {}
pub fn function(mut row: Vec<u8>) -> u8 {
    let head = &row[0];
    grow(&mut row); // [b]
    *head
}
pub fn iterating(row: &mut Vec<u8>) {
    for item in row.iter() {
        row.push(*item); // [c]
    }
}
pub fn two_errors(mut text: String, other: String) {
    let seen = &text;
    text.push('x'); // [d]
    drop(seen);
    drop(other);
    drop(other);
}
