//! Runs the real Polonius on folders that `-Znll-facts` wrote. Beside the facts it writes two of its
//! results in the same format: `origin_live_on_entry.out` and `origin_contains_loan_at.out`.
use polonius_engine::{Algorithm, AllFacts, Atom, FactTypes, Output};
use std::{collections::HashMap, fs, path::Path};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Name(usize);

impl From<usize> for Name {
    fn from(index: usize) -> Self {
        Name(index)
    }
}

impl From<Name> for usize {
    fn from(name: Name) -> Self {
        name.0
    }
}

impl Atom for Name {
    fn index(self) -> usize {
        self.0
    }
}

impl FactTypes for Name {
    type Origin = Name;
    type Loan = Name;
    type Point = Name;
    type Variable = Name;
    type Path = Name;
}

struct Reader<'a> {
    folder: &'a Path,
    names: HashMap<String, Name>,
    texts: Vec<String>,
}

impl Reader<'_> {
    fn rows<T>(&mut self, relation: &str, tuple: fn(&[Name]) -> T) -> Vec<T> {
        let text = fs::read_to_string(self.folder.join(format!("{relation}.facts"))).unwrap();
        text.lines()
            .map(|line| tuple(&line.split('\t').map(|it| self.name(it)).collect::<Vec<_>>()))
            .collect()
    }

    fn pairs(&mut self, relation: &str) -> Vec<(Name, Name)> {
        self.rows(relation, |row| (row[0], row[1]))
    }

    fn name(&mut self, text: &str) -> Name {
        *self.names.entry(text.to_owned()).or_insert_with(|| {
            self.texts.push(text.to_owned());
            Name(self.texts.len() - 1)
        })
    }

    fn line(&self, row: &[Name]) -> String {
        row.iter().map(|it| self.texts[it.0].as_str()).collect::<Vec<_>>().join("\t") + "\n"
    }
}

fn main() {
    for folder in std::env::args().skip(1) {
        let folder = Path::new(&folder);
        let mut reader = Reader { folder, names: HashMap::new(), texts: Vec::new() };
        let facts = AllFacts::<Name> {
            loan_issued_at: reader.rows("loan_issued_at", |row| (row[0], row[1], row[2])),
            subset_base: reader.rows("subset_base", |row| (row[0], row[1], row[2])),
            universal_region: reader.rows("universal_region", |row| row[0]),
            cfg_edge: reader.pairs("cfg_edge"),
            loan_killed_at: reader.pairs("loan_killed_at"),
            loan_invalidated_at: reader.pairs("loan_invalidated_at"),
            var_used_at: reader.pairs("var_used_at"),
            var_defined_at: reader.pairs("var_defined_at"),
            var_dropped_at: reader.pairs("var_dropped_at"),
            use_of_var_derefs_origin: reader.pairs("use_of_var_derefs_origin"),
            drop_of_var_derefs_origin: reader.pairs("drop_of_var_derefs_origin"),
            child_path: reader.pairs("child_path"),
            path_is_var: reader.pairs("path_is_var"),
            path_assigned_at_base: reader.pairs("path_assigned_at_base"),
            path_moved_at_base: reader.pairs("path_moved_at_base"),
            path_accessed_at_base: reader.pairs("path_accessed_at_base"),
            known_placeholder_subset: reader.pairs("known_placeholder_subset"),
            placeholder: reader.pairs("placeholder"),
        };
        let output = Output::compute(&facts, Algorithm::Naive, true);
        let (mut live, mut contains) = (String::new(), String::new());
        for (&point, origins) in &output.origin_live_on_entry {
            live.extend(origins.iter().map(|&origin| reader.line(&[origin, point])));
        }
        for (&point, origins) in &output.origin_contains_loan_at {
            for (&origin, loans) in origins {
                contains.extend(loans.iter().map(|&loan| reader.line(&[origin, loan, point])));
            }
        }
        fs::write(folder.join("origin_live_on_entry.out"), live).unwrap();
        fs::write(folder.join("origin_contains_loan_at.out"), contains).unwrap();
    }
}
