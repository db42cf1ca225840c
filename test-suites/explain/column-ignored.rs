// A column chooses among the statements of a line.
pub fn size(mut text: String) -> usize {
    let view = &mut text;   view.push('x');
    text.len()
}
