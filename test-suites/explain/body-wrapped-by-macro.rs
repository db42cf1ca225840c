// A macro puts the block into a closure. A line in the block means that closure.
macro_rules! attempt {
    ($body:block) => { (|| $body)() };
}
pub fn wrapped(mut level: u8) -> u8 {
    attempt!({
        let cursor = &mut level;
        *cursor = 2; // [a]
    });
    level
}
