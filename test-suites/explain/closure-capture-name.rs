// A capture goes by the name of its variable.
pub fn lengths(words: Vec<String>) -> Vec<usize> {
    (0..2)
        .map(|i| {
            words[i].len()
        })
        .collect()
}
