// Pointers and collections with `Deref` or `Index` but no mutable twin.
use std::cell::Ref;
use std::collections::HashMap;
use std::rc::Rc;
pub fn pointers(mut counted: Rc<u8>, mut seen: Ref<u8>, mut refs: Vec<&u8>, mut table: HashMap<u8, u8>) -> u8 {
    let sum = *counted + *seen + *refs[0] + table[&0]; // [a]
    sum
}
