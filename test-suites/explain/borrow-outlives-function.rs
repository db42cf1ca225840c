// Borrows that last because they are returned, or must be `'static`.
use std::collections::HashMap;
pub fn cached(table: &mut HashMap<u8, String>) -> &String {
    if let Some(text) = table.get(&1) {
        return text;
    }
    table.insert(1, String::new()); // [a]
    &table[&1]
}
pub trait Lend {
    type Piece<'a> where Self: 'a;
    fn lend(&mut self) -> Option<Self::Piece<'_>>;
}
pub fn first_kept<L: Lend>(source: &mut L, keep: fn() -> bool) -> Option<L::Piece<'_>> {
    while let Some(piece) = source.lend() { // [b]
        if keep() {
            return Some(piece);
        }
    }
    None
}
pub fn detached(row: Vec<u8>) {
    std::thread::spawn(|| row.len()); // [c]
}
