// Matching reads the place.
pub fn peek(mut slot: Option<u8>) {
    let writer = &mut slot;
    if let None = slot {} // here
    *writer = None;
}
