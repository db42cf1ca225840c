// A field behind a lock guard or a `Pin` is blocked with the whole pointer.
pub struct Halves { pub left: Vec<u8>, pub right: Vec<u8> }
pub fn locked(lock: &std::sync::Mutex<Halves>) {
    let mut held = lock.lock().unwrap();
    let left = &mut held.left;
    left.push(1); // [a]
}
pub fn fixed(mut pinned: std::pin::Pin<&mut Halves>) {
    let left = &mut pinned.left;
    left.push(1); // [b]
}
