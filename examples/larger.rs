pub struct Pos {
    pub x: i32,
    pub y: i32,
}

fn larger<'a>(a: &'a mut i32, b: &'a mut i32) -> &'a mut i32 {
    if *a > *b { a } else { b }
}

pub fn reset_larger(mut pos: Pos) -> Pos {
    let max = larger(&mut pos.x, &mut pos.y);
    *max = 0;
    pos
}
