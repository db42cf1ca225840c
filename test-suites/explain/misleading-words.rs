// What Rust allows differs from the capability: no `mut`, and references whose borrows have ended.
pub struct Tally { hits: u32, log: Vec<usize> }
impl Tally {
    pub fn note(&mut self, text: String, limit: usize) {
        let label = text.trim();
        let size = label.len();
        let log = &mut self.log;
        log.push(size.min(limit));
    }
}
