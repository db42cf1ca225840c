// Errors that Polonius would not report, beside like ones that it would. See borrows.rs for the notation.
mod returned_on_one_path {
    pub fn run(text: &mut String) -> &str {
        let view = text.as_str();
        if !view.is_empty() { return view; }
        text.push('x'); //~ Polonius
        text
    }
}
mod returned_on_both_paths {
    pub fn run(text: &mut String) -> &str {
        let view = text.as_str();
        if !view.is_empty() { return view; }
        text.push('x'); //~ borrowed by `view`
        view
    }
}
mod lending_iterator {
    pub struct Lines(String);
    impl Lines {
        fn next(&mut self) -> Option<&str> { Some(&self.0) }
        pub fn next_filled(&mut self) -> Option<&str> {
            while let Some(line) = self.next() { //~ Polonius
                if !line.is_empty() { return Some(line); }
            }
            None
        }
    }
}
mod kept_by_the_caller {
    pub fn run<'a>(text: &'a mut String, seen: &mut Vec<&'a str>) {
        seen.push(text.as_str());
        text.push('x'); //~ stored in `seen`
    }
}
mod kept_for_ever {
    fn keep(_: &'static str) {}
    pub fn run(text: &'static mut String) {
        keep(text.as_str());
        text.push('x'); //~ `keep` requires `'static`
    }
}
mod cursor_that_may_advance {
    pub struct Link { next: Option<Box<Link>> }
    pub fn run(mut at: &mut Link) {
        if let Some(next) = at.next.as_mut() { at = next; }
        at.next = None; //~ Polonius
    }
}
