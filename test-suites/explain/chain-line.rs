// Each line of a method chain is the moment before its own call.
pub fn last_cell(rows: &mut Vec<Vec<u8>>) -> Option<u8> {
    let cell = rows
        .last_mut()
        .expect("a row")
        .pop();
    cell
}
