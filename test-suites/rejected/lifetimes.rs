// Borrows that outlive their owner, and lifetimes that do not fit a signature. See borrows.rs for the notation.
mod inner_block {
    pub fn run() {
        let outer;
        {
            let inner = 5;
            outer = &inner; //~ `inner` is dropped on line 8, but `outer` still borrows it
        }
        println!("{outer}");
    }
}
mod longest {
    fn longest<'a>(x: &'a str, y: &'a str) -> &'a str { if x.len() > y.len() { x } else { y } }
    pub fn run(long: String) {
        let result;
        {
            let short = String::from("x");
            result = longest(&long, &short); //~ the result borrows from `y`
        }
        println!("{result}");
    }
}
mod returns_a_local {
    pub fn run<'a>() -> &'a String {
        let text = String::new();
        &text //~ it is returned
    }
}
mod returns_a_part_of_a_local {
    pub fn run(line: &str) -> Vec<&str> {
        let lower = line.to_lowercase();
        let words = lower.split(' ').collect();
        words //~ `lower` is dropped
    }
}
mod returns_a_temporary {
    pub fn run(name: &str) -> &str {
        name.to_uppercase().trim() //~ the temporary `name.to_uppercase()`
    }
}
mod returns_a_part_of_a_parameter {
    pub fn run<'a>(bytes: [u8; 4]) -> &'a [u8] {
        &bytes[1..] //~ `bytes` is dropped
    }
}
mod temporary_in_a_let {
    pub fn run() {
        let word = String::from("a b").split(' ').next(); //~ `let value = String::from("a b");`
        println!("{word:?}");
    }
}
mod temporary_guard {
    pub fn run(lock: &std::sync::Mutex<Vec<u8>>) -> u8 {
        let first = lock.lock().unwrap().first().unwrap(); //~ the temporary `lock.lock().unwrap()`
        *first
    }
}
mod collected_from_a_loop {
    pub fn run() {
        let mut all = Vec::new();
        for number in 0..3 {
            let text = number.to_string();
            all.push(text.as_str()); //~ may store it in `all`
        }
        println!("{all:?}");
    }
}
mod thread_borrows {
    pub fn run() {
        let data = vec![1];
        let handle = std::thread::spawn(|| println!("{data:?}")); //~ `spawn` requires `'static`
        handle.join().unwrap();
    }
}
mod returned_closure {
    pub fn adder(amount: u8) -> impl Fn(u8) -> u8 {
        |value| value + amount //~ write `move`
    }
}
mod returned_async_block {
    pub fn run(id: u8) -> impl std::future::Future<Output = u8> {
        async { id + 1 } //~ write `move`
    }
}
mod dropped_in_the_wrong_order {
    pub struct Watcher<'a>(Option<&'a String>);
    impl Drop for Watcher<'_> { fn drop(&mut self) {} }
    pub fn run() {
        let mut watcher = Watcher(None);
        let name = String::new();
        watcher.0 = Some(&name); //~ declare `name` before `watcher`
    }
}
mod annotated_static {
    pub fn run() {
        let owned = String::new();
        let forever: &'static str = &owned; //~ `'static`
    }
}
mod stored_in_a_parameter {
    pub fn run(names: &mut Vec<&str>) {
        let local = String::new();
        names.push(&local); //~ stored in `names`
    }
}
mod stored_in_a_field {
    pub struct View<'a> { text: &'a str }
    impl<'a> View<'a> {
        pub fn show(&mut self, number: u8) {
            let text = number.to_string();
            self.text = &text; //~ stored in `self.text`
        }
        pub fn set(&mut self, text: &str) {
            self.text = text; //~ write the lifetime `'a` in the type of `text`
        }
    }
}
mod the_wrong_parameter {
    pub fn pick<'a, 'b>(_: &'a str, other: &'b str) -> &'a str {
        other //~ declare `'b: 'a`
    }
}
mod one_annotation_missing {
    pub fn pick<'a>(first: &'a str, second: &str) -> &'a str {
        if first.is_empty() { second } else { first } //~ in the type of `second`
    }
}
mod elision_picks_self {
    pub struct Trimmer;
    impl Trimmer {
        pub fn trim(&self, text: &str) -> &str {
            text.trim() //~ the result has the lifetime of `self`
        }
    }
}
mod two_elided_lifetimes {
    pub fn add(list: &mut Vec<&str>, item: &str) {
        list.push(item); //~ `item` may be lent for a shorter time than `list`
    }
}
mod self_in_a_thread {
    pub struct Server { port: u16 }
    impl Server {
        pub fn start(&self) {
            std::thread::spawn(move || self.port); //~ `self` is lent only for this call
        }
    }
}
mod boxed_iterator {
    pub fn run(items: &[u8]) -> Box<dyn Iterator<Item = u8>> {
        Box::new(items.iter().copied()) //~ `+ '_`
    }
}
mod escapes_a_closure {
    fn with_line(mut visit: impl FnMut(&str)) { visit("") }
    pub fn run() {
        let mut kept = Vec::new();
        with_line(|line| kept.push(line)); //~ `line` is lent only for one call of the closure
    }
}
mod closure_returns_its_parameter {
    pub fn run(mut names: Vec<String>) {
        names.sort_by_key(|name| name.as_str()); //~ `name` is lent only for one call of the closure
    }
}
mod closure_lends_its_capture {
    pub fn run(mut buffer: Vec<u8>) {
        let _next = || &mut buffer; //~ cannot lend out what it captures
    }
}
mod mutable_iterator {
    pub struct Cells<'a>(&'a mut [u8]);
    impl<'a> Iterator for Cells<'a> {
        type Item = &'a mut u8;
        fn next(&mut self) -> Option<&'a mut u8> {
            self.0.first_mut() //~ `self` may be lent for a shorter time than `'a`
        }
    }
}
mod borrow_out_of_a_cell {
    pub struct Cache(std::cell::RefCell<String>);
    impl Cache {
        pub fn text(&self) -> &str {
            self.0.borrow().as_str() //~ the temporary `self.0.borrow()`
        }
    }
}
mod self_in_a_spawned_task {
    fn spawn<F: std::future::Future + 'static>(_: F) {}
    pub struct Client { name: String }
    impl Client {
        pub async fn start(&self) {
            spawn(async move { self.name.len() }); //~ `spawn` requires `'static`
        }
    }
}
mod temporary_in_the_last_expression {
    pub fn run() -> usize {
        let cell = std::cell::RefCell::new(vec![1]);
        match cell.borrow().len() { length => length } //~ the value of `cell.borrow()` still borrows it
    }
}
