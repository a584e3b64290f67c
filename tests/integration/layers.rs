//! The source keeps to the table of layers in `docs/code.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::project_file;

/// Each module's row, from the top.
fn rows() -> BTreeMap<String, usize> {
    let page = std::fs::read_to_string(project_file("docs/code.md")).unwrap();
    let lines = page.lines().filter_map(|line| line.strip_prefix("| `"));
    let mut rows = BTreeMap::new();
    for (row, line) in lines.enumerate() {
        let names = line.split('|').next().unwrap().split(',');
        rows.extend(names.map(|name| (name.trim_matches([' ', '`']).to_owned(), row)));
    }
    rows
}

fn source_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries
            .flat_map(|entry| source_files(&entry.unwrap().path()))
            .collect(),
        Err(_) if path.extension().is_some_and(|ending| ending == "rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// Each file outside the tests: its module, its path, and its text.
fn product() -> Vec<(String, PathBuf, String)> {
    let root = PathBuf::from(project_file("src"));
    let files = source_files(&root).into_iter().filter_map(|path| {
        let inner = path.strip_prefix(&root).unwrap().with_extension("");
        let module = inner.iter().next()?.to_str()?.to_owned();
        let is_test = inner
            .iter()
            .any(|part| part == "tests" || part == "fixture");
        let text = std::fs::read_to_string(&path).unwrap();
        let text = text.split("#[cfg(test)]\nmod tests {").next()?.to_owned();
        (!is_test && module != "lib" && module != "main").then_some((module, path, text))
    });
    files.collect()
}

#[test]
fn imports_point_down_the_table_and_form_no_circle() {
    let (rows, path_start) = (rows(), Regex::new(r"\bcrate::(\w+|\{)").unwrap());
    let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, path, text) in product() {
        let used = uses.entry(module.clone()).or_default();
        for found in path_start
            .captures_iter(&text)
            .filter(|found| found[1] != module)
        {
            let points_down = rows
                .get(&found[1])
                .is_some_and(|row| Some(row) >= rows.get(&module));
            assert!(points_down, "{} uses {}", path.display(), &found[0]);
            used.insert(found[1].to_owned());
        }
    }
    assert!(
        uses.keys().eq(rows.keys()),
        "the table lists other modules than the source has"
    );
    assert!(!uses["import"].contains("dataset") && !uses["dataset"].contains("import"));
    assert!(!uses["sequence"].contains("simulator"));
    while !uses.is_empty() {
        let left: BTreeSet<String> = uses.keys().cloned().collect();
        uses.retain(|_, used| !used.is_disjoint(&left));
        assert!(uses.len() < left.len(), "a circle among {left:?}");
    }
}

#[test]
fn only_the_command_line_and_the_console_print() {
    let printing = Regex::new(r"\be?println!|\bstd(out|err)\(\)|indicatif").unwrap();
    for (module, path, text) in product() {
        let may_print = module == "cli" || module == "console";
        assert!(may_print || !printing.is_match(&text), "{}", path.display());
    }
}
