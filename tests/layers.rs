//! The layers of `src/`, as `docs/developers/architecture.md` lists them, and no circles among the files of a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// From the lowest layer to the shells.
fn layers() -> Vec<String> {
    let manual = fs::read_to_string(root().join("docs/developers/architecture.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with("Folders")).unwrap();
    let cells = section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    cells.map(|cell| cell.trim_end_matches('/').trim_end_matches(".rs").to_owned()).collect()
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap().to_string_lossy().into_owned()
}

/// The files and folders of a folder. Tests may use any layer.
fn modules(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| !["tests", "presets", "lib", "main"].contains(&name(path).as_str())).collect()
}

/// A module's text, with that of all under it, without comments and tests.
fn code(module: &Path) -> String {
    if module.is_dir() {
        return modules(module).iter().map(|child| code(child)).collect();
    }
    let text = fs::read_to_string(module).unwrap();
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    before_tests.lines().map(|line| format!("{}\n", line.split("//").next().unwrap())).collect()
}

/// The first name of each path that starts with `prefix`, which may be followed by a list in braces.
fn named_after(prefix: &str, code: &str) -> BTreeSet<String> {
    let first_word =
        |path: &str| path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().map(str::to_owned);
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(first_word).filter(|word| !word.is_empty()).collect()
}

/// Those modules that lie on a circle of imports, or that import one which does.
fn caught_in_circles(mut imports: BTreeMap<String, BTreeSet<String>>) -> BTreeMap<String, BTreeSet<String>> {
    loop {
        let left: BTreeSet<String> = imports.keys().cloned().collect();
        imports.iter_mut().for_each(|(own, used)| used.retain(|other| other != own && left.contains(other)));
        imports.retain(|_, used| !used.is_empty());
        if imports.len() == left.len() {
            return imports;
        }
    }
}

/// Which of its neighbours each module of a folder uses, by their own names or through what `mod.rs` passes on.
fn imports_within(folder: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let parent = code(&folder.join("mod.rs"));
    let children: Vec<PathBuf> = modules(folder).into_iter().filter(|path| name(path) != "mod").collect();
    let home_of = |item: String| {
        let passes_on = |child: &String| named_after(&format!("use {child}::"), &parent).contains(&item);
        children.iter().map(|child| name(child)).find(passes_on).unwrap_or(item)
    };
    let full_path = folder.strip_prefix(root().join("src")).unwrap().iter().map(|part| format!("{}::", part.display()));
    let full_path = format!("crate::{}", full_path.collect::<String>());
    let used_by = |child: &Path| {
        let own_file = if child.is_dir() { child.join("mod.rs") } else { child.to_owned() };
        let items = named_after("super::", &code(&own_file)).into_iter().chain(named_after(&full_path, &code(child)));
        items.map(home_of).collect()
    };
    children.iter().map(|child| (name(child), used_by(child))).collect()
}

#[test]
fn a_folder_uses_only_the_folders_listed_before_it() {
    let (layers, folders) = (layers(), modules(&root().join("src")));
    assert_eq!(folders.iter().map(|folder| name(folder)).collect::<BTreeSet<_>>(), layers.iter().cloned().collect());
    for folder in folders {
        let own = layers.iter().position(|layer| *layer == name(&folder)).unwrap();
        let used = named_after("crate::", &code(&folder));
        let too_high: Vec<_> = layers[own + 1..].iter().filter(|layer| used.contains(*layer)).collect();
        assert!(too_high.is_empty(), "{} uses {too_high:?}", name(&folder));
        assert!(name(&folder) != "wasm" || !used.contains("cli"), "one shell uses another");
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let (mut folders, mut circles) = (modules(&root().join("src")), Vec::new());
    while let Some(folder) = folders.pop() {
        if folder.is_dir() {
            let caught = caught_in_circles(imports_within(&folder));
            circles.extend((!caught.is_empty()).then(|| format!("{}: {caught:?}", folder.display())));
            folders.extend(modules(&folder));
        }
    }
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn the_check_finds_a_circle() {
    let imports = |code_of_c: &str| {
        let files = [("a", "use super::{b, Thing};"), ("b", "super::c::run()"), ("c", code_of_c)];
        caught_in_circles(files.map(|(name, code)| (name.to_owned(), named_after("super::", code))).into())
    };
    assert_eq!((imports("").len(), imports("use super::a::Item;").len()), (0, 3));
}
