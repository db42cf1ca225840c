// A reference travels through a `RefCell` and through a channel. Both times `*found` is `new`.
fn main() {
    let (old, new) = (1u8, 2u8);
    let slot = std::cell::RefCell::new(&old);
    *slot.borrow_mut() = &new;
    let found = slot.into_inner();
    println!("{}", std::ptr::eq(found, &new)); // [a]
    let (to, from) = std::sync::mpsc::channel();
    to.send(&new).unwrap();
    let found = from.recv().unwrap();
    println!("{}", std::ptr::eq(found, &new)); // [b]
}
