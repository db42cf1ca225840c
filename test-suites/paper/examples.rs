// The programs behind the paper's figures.
#![allow(unused)]

pub struct Pos<T> {
    x: T,
    y: T,
}

pub fn partial_move<T>(mut pos: Pos<T>, new: T) -> (Pos<T>, T) {
    let old = pos.x;
    pos.x = new;
    (pos, old)
}

pub fn simple_borrow<'a>(pos: &'a mut Pos<i32>, new: i32) {
    let x_ref = &mut (*pos).x;
    *x_ref = new;
    let whole = &*pos;
}

fn replace_x<'a>(pos: &mut Pos<&'a mut i32>, with: &'a mut i32) {
    pos.x = with;
}

pub fn nested<'a>(r1: &'a mut i32, r2: &'a mut i32, r3: &'a mut i32, r4: &'a mut i32) {
    let mut f = Pos { x: r1, y: r2 };
    let rf = &mut f;
    (*rf).y = r3;
    replace_x(rf, r4);
    *f.x = 0;
}

pub fn dec_max(mut pos: Pos<u32>, mut z: u32) {
    let max2 = if pos.x > pos.y {
        &mut pos.x
    } else {
        &mut pos.y
    };
    let max3 = if z > *max2 {
        pos.x = 0;
        &mut z
    } else {
        &mut *max2
    };
    *max3 = 0;
    let done = (&pos, &z);
}

pub fn max<'r, 'a: 'r, 'b: 'r>(rx: &'a mut i32, ry: &'b mut i32) -> &'r mut i32 {
    if *rx > *ry { rx } else { ry }
}

pub fn call_max(mut pos: Pos<i32>) {
    let rx = &mut pos.x;
    let ry = &mut pos.y;
    let res = max(rx, ry);
    *res = 0;
    let done = &pos;
}

pub struct Node {
    head: u32,
    tail: List,
}

pub type List = Option<Box<Node>>;

pub fn penultimate_mut<'a>(list: &'a mut List) -> Option<&'a mut u32> {
    let mut current = &mut *list;
    let mut prev = None;
    while let Some(node) = current {
        current = &mut node.tail;
        if current.is_some() {
            prev = Some(&mut node.head);
        }
    }
    prev
}
