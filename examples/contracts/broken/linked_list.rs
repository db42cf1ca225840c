// pcg viper examples/contracts/broken/linked_list.rs --verify --prove contracts
// `peek_mut` cuts off the rest of the list, which breaks its pledge.
use prusti_contracts::*;

pub struct List {
    head: Link,
}

pub enum Link {
    Empty,
    More(Box<Node>),
}

pub struct Node {
    value: i32,
    next: Link,
}

/// No list fills the address space, but the proof does not know that.
#[pure]
fn link_len(link: &Link) -> usize {
    match link {
        Link::Empty => 0,
        Link::More(node) => link_len(&node.next).saturating_add(1),
    }
}

#[pure]
#[requires(index < link_len(link))]
fn link_lookup(link: &Link, index: usize) -> i32 {
    match link {
        Link::Empty => unreachable!(),
        Link::More(node) if index == 0 => node.value,
        Link::More(node) => link_lookup(&node.next, index - 1),
    }
}

impl List {
    #[ensures(result.len() == 0)]
    pub fn new() -> List {
        List { head: Link::Empty }
    }

    #[pure]
    pub fn len(&self) -> usize {
        link_len(&self.head)
    }

    #[pure]
    #[requires(index < self.len())]
    pub fn lookup(&self, index: usize) -> i32 {
        link_lookup(&self.head, index)
    }

    #[requires(self.len() < usize::MAX)]
    #[ensures(self.len() == old(self.len()) + 1)]
    #[ensures(self.lookup(0) == value)]
    #[ensures(forall(|i: usize| 1 <= i && i < self.len() ==> self.lookup(i) == old(self.lookup(i - 1))))]
    pub fn push(&mut self, value: i32) {
        let next = std::mem::replace(&mut self.head, Link::Empty);
        self.head = Link::More(Box::new(Node { value, next }));
    }

    #[requires(0 < self.len() && self.len() < usize::MAX)]
    #[ensures(self.len() == old(self.len()) - 1)]
    #[ensures(result == old(self.lookup(0)))]
    #[ensures(forall(|i: usize| i < self.len() ==> self.lookup(i) == old(self.lookup(i + 1))))]
    pub fn pop(&mut self) -> i32 {
        match std::mem::replace(&mut self.head, Link::Empty) {
            Link::Empty => unreachable!(),
            Link::More(node) => {
                self.head = node.next;
                node.value
            }
        }
    }

    /// What is written through the result becomes the first element, and the others stay.
    #[requires(self.len() > 0)]
    #[ensures(*result == old(self.lookup(0)))]
    #[after_expiry(
        self.len() == old(self.len()) // error: pledge
            && self.lookup(0) == before_expiry(*result)
            && forall(|i: usize| 1 <= i && i < self.len() ==> self.lookup(i) == old(self.lookup(i)))
    )]
    pub fn peek_mut(&mut self) -> &mut i32 {
        match &mut self.head {
            Link::Empty => unreachable!(),
            Link::More(node) => {
                node.next = Link::Empty;
                &mut node.value
            }
        }
    }
}
