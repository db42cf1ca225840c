// pcg viper examples/contracts/cursor.rs --verify --prove contracts
use prusti_contracts::*;

pub struct Node {
    value: i32,
    next: Option<Box<Node>>,
}

// Arithmetic in a predicate is unbounded, so this sum cannot overflow.
predicate! {
    pub fn len(list: &Option<Box<Node>>) -> usize {
        match list {
            None => 0,
            Some(node) => 1 + len(&node.next),
        }
    }
}

/// A `&mut` cursor walks to the end of the list. The contract is about the list once the cursor is given back.
#[ensures(len(list) == old(len(list)) + 1)]
pub fn append(list: &mut Option<Box<Node>>, value: i32) {
    let mut cursor = &mut *list;
    while cursor.is_some() {
        // `list` is lent, so it stands for the list as it will be given back.
        // That grows by as much as the part under the cursor does.
        body_invariant!(len(list) + len(cursor) == old(len(list)) + before_expiry(len(cursor)));
        cursor = &mut cursor.as_mut().unwrap().next;
    }
    *cursor = Some(Box::new(Node { value, next: None }));
}
