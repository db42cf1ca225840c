// Uses of moved or unassigned values, and moves out of places that must keep theirs. See borrows.rs for the notation.
mod assigned_to_another {
    pub fn run() {
        let first = String::from("a");
        let second = first;
        println!("{first} {second}"); //~ moved into `second` on line 5
    }
}
mod passed_by_value {
    fn total(numbers: Vec<u32>) -> u32 { numbers.iter().sum() }
    pub fn run(numbers: Vec<u32>) -> usize {
        total(numbers);
        numbers.len() //~ takes `numbers` by value
    }
}
mod consumed_by_for {
    pub fn run(names: Vec<String>) -> usize {
        for name in names { drop(name) }
        names.len() //~ loop over `&names`
    }
}
mod moved_in_a_loop {
    pub fn run(sender: std::sync::mpsc::Sender<String>, greeting: String) {
        loop {
            sender.send(greeting).unwrap(); //~ earlier iteration
        }
    }
}
mod moved_into_a_thread {
    pub fn run(data: Vec<u8>) {
        std::thread::spawn(move || data.len());
        println!("{data:?}"); //~ moved into a closure
    }
}
mod arc_moved_in_a_loop {
    use std::sync::{Arc, Mutex};
    pub fn run() {
        let counter = Arc::new(Mutex::new(0));
        for _ in 0..4 {
            std::thread::spawn(move || *counter.lock().unwrap() += 1); //~ earlier iteration
        }
    }
}
mod moved_on_one_branch {
    pub fn run(names: Vec<String>, urgent: bool) -> usize {
        if urgent {
            drop(names);
        }
        names.len() //~ when `urgent` is true
    }
}
mod moved_by_a_pattern {
    pub fn run(nickname: Option<String>) {
        if let Some(name) = nickname { drop(name) }
        println!("{nickname:?}"); //~ `ref name`
    }
}
mod unwrapped_twice {
    pub fn run(value: Option<String>) -> usize {
        let length = value.unwrap().len();
        length + value.unwrap().len() //~ `value.as_ref()`
    }
}
mod partly_moved {
    #[derive(Debug)]
    pub struct User { name: String, age: u8 }
    pub fn run(user: User) {
        let name = user.name;
        println!("{user:?} {name}"); //~ `user.name` was moved
    }
}
mod builder_takes_self {
    pub struct Request(u8);
    impl Request {
        fn retries(self, count: u8) -> Self { Request(count) }
        fn send(&self) {}
    }
    pub fn run(request: Request) {
        request.retries(3);
        request.send(); //~ takes `self` by value
    }
}
mod added_strings {
    pub fn run(left: String, right: String) -> String {
        let joined = left + &right;
        joined + &left //~ moved by the operator
    }
}
mod called_twice {
    pub fn run(name: String) {
        let greet = || drop(name);
        greet();
        greet(); //~ `FnOnce`
    }
}
mod mutable_reference_moved {
    pub fn run(level: &mut u8) {
        let alias = level;
        *alias = 1;
        *level = 2; //~ `&mut *level`
    }
}
mod iterator_used_up {
    pub fn run(text: &str) -> usize {
        let words = text.split(' ');
        let count = words.count();
        count + words.map(str::len).sum::<usize>() //~ moved into `count`
    }
}
mod generic_used_twice {
    pub fn twice<T>(value: T) -> (T, T) {
        (value, value) //~ a `T` is not `Copy`
    }
}
mod struct_update {
    pub struct Config { host: String, port: u16 }
    pub fn run(base: Config) -> usize {
        let other = Config { port: 1, ..base };
        base.host.len() + other.host.len() //~ `base.host` was moved
    }
}
mod moved_in_one_arm {
    pub fn run(job: String, kind: u8) -> String {
        match kind {
            0 => drop(job),
            _ => {}
        }
        job //~ when `kind` matches `0`
    }
}
mod moved_before_await {
    async fn store(_: String) {}
    pub async fn run(record: String) {
        store(record).await;
        store(record).await; //~ moved into `store`
    }
}
mod never_assigned {
    pub fn run() -> u8 {
        let limit: u8;
        limit + 1 //~ has no value yet
    }
}
mod assigned_on_one_branch {
    pub fn run(verbose: bool) -> u8 {
        let level;
        if verbose { level = 2; }
        level //~ only when `verbose` is true
    }
}
mod assigned_in_a_loop {
    pub fn run(items: &[u8]) -> u8 {
        let mut last;
        for item in items { last = *item; }
        last //~ this loop may not run at all
    }
}
mod built_field_by_field {
    pub struct Point { x: u8 }
    pub fn run() {
        let point: Point;
        point.x = 1; //~ `point` has no value yet
    }
}
mod out_of_a_vector {
    pub fn run(arguments: Vec<String>) -> String {
        arguments[1] //~ indexing a `Vec<String>` only lends
    }
}
mod out_of_self {
    pub struct Node { label: String, next: Option<Box<Node>> }
    impl Node {
        pub fn label(&self) -> String {
            self.label //~ behind the shared reference `self`
        }
        pub fn detach(&mut self) -> Option<Box<Node>> {
            self.next //~ `self.next.take()`
        }
        pub fn next_label(&self) -> usize {
            self.next.unwrap().label.len() //~ `self.next.as_ref()`
        }
    }
}
mod match_on_a_dereference {
    pub enum Shape { Named(String), Blank }
    pub fn run(shape: &Shape) -> usize {
        match *shape { //~ behind the shared reference `shape`
            Shape::Named(name) => name.len(),
            Shape::Blank => 0,
        }
    }
}
mod out_of_a_type_with_drop {
    pub struct Worker { thread: std::thread::JoinHandle<()> }
    impl Drop for Worker { fn drop(&mut self) {} }
    pub fn run(worker: Worker) {
        worker.thread.join().unwrap(); //~ `Worker` implements `Drop`
    }
}
mod out_of_a_slice {
    pub fn run(names: &[String], index: usize) -> String {
        names[index] //~ `names[_]` cannot be moved
    }
}
mod out_of_an_rc {
    pub fn run(shared: std::rc::Rc<String>) -> String {
        *shared //~ dereferencing an `Rc<String>` only lends
    }
}
mod loop_over_a_borrowed_field {
    pub struct Team { members: Vec<String> }
    pub fn run(team: &Team) {
        for member in team.members { drop(member) } //~ `&team.members`
    }
}
mod given_away_by_a_closure {
    pub fn run(ids: &[u8], prefix: String) -> Vec<String> {
        ids.iter().map(|_| prefix).collect() //~ `map` takes this closure as an `FnMut`
    }
}
mod out_of_a_static {
    static NAME: String = String::new();
    pub fn run() -> String {
        NAME //~ is a static
    }
}
mod two_moves_and_a_missing_value {
    pub fn run(left: String, right: Box<u8>) {
        let missing: u8;
        drop((left, right));
        drop(left); //~ `left` cannot be moved
        drop(*right); //~ `right` was moved
        drop(missing); //~ has no value yet
    }
}
mod out_of_a_reference_pattern {
    pub fn run(pairs: &[(String, u8)], names: &[String]) {
        for &(name, _) in pairs {} //~ cannot move a value into `name`
        names.iter().map(|&name| name).count(); //~ `ref name`
    }
}
mod between_two_macros {
    pub fn run(text: String) {
        let all = vec![text];
        assert_eq!(text, ""); //~ `text` was moved
    }
}
mod handle_moved_in_each_iteration {
    pub fn run(server: std::sync::Arc<String>, tasks: &mut Vec<Box<dyn Future<Output = usize>>>) {
        loop {
            tasks.push(Box::new(async move { server.len() })); //~ `Arc::clone(&server)`
        }
    }
    use std::future::Future;
}
mod into_async_block {
    pub fn run(name: String) {
        let _task = async move { name.len() };
        println!("{name}"); //~ moved into an `async` block
    }
}
mod into_async_closure {
    pub fn run(name: String) {
        let _length = async move || name.len();
        println!("{name}"); //~ moved into a closure
    }
}
