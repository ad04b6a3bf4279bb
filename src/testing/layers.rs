//! The order of the layers, checked on the source text. Tests may use any layer, so they are left out.

use crate::drivers;
use std::path::{Path, PathBuf};

/// Each may use only those before it.
const LAYERS: [&str; 14] = [
    "model", "text", "protocol", "link", "device", "drivers", "store", "session", "search",
    "reports", "export", "app", "browser", "ui",
];
/// Those that serve every device alike.
const NAMING_NO_DEVICE: [&str; 6] = ["protocol", "store", "session", "search", "export", "ui"];

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn children(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|child| child.unwrap().path()).collect()
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

/// Each Rust file at or under `path`, with its text less its tests.
fn code(path: &Path) -> Vec<(PathBuf, String)> {
    if stem(path).ends_with("tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return children(path).iter().flat_map(|child| code(child)).collect();
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    let mut text = std::fs::read_to_string(path).unwrap();
    text.truncate(text.find("#[cfg(test)]\nmod tests {").unwrap_or(text.len()));
    vec![(path.to_owned(), text)]
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The first name of each path that begins with `prefix`, as `b` and `d` for `a::` in `a::{b::c, d}`.
fn names_after<'a>(prefix: &str, text: &'a str) -> Vec<&'a str> {
    let first_name = |path: &'a str| path.trim_start().split(|c| !is_in_name(c)).next().unwrap();
    let mut names = Vec::new();
    for rest in text.split(prefix).skip(1) {
        if !rest.starts_with('{') {
            names.push(first_name(rest));
            continue;
        }
        let mut depth = 0;
        for (at, letter) in rest.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            match letter {
                _ if depth == 0 => break,
                '{' | ',' if depth == 1 => names.push(first_name(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The prefixes by which a file can reach the crate's root.
fn ways_to_root(file: &Path) -> [String; 2] {
    let parts = file.strip_prefix(source_folder()).unwrap().components().count();
    let depth = parts - usize::from(stem(file) == "mod");
    ["crate::".to_owned(), "super::".repeat(depth)]
}

#[test]
fn paths_are_found_in_any_spelling() {
    let text = "use crate::{ui::{a, b}, model};\nlet x = crate::app::App::new();";
    assert_eq!(names_after("crate::", text), ["ui", "model", "app"]);
    let file = source_folder().join("link/exchange/mod.rs");
    assert_eq!(ways_to_root(&file), ["crate::", "super::super::"]);
}

#[test]
fn every_folder_is_a_layer() {
    for folder in children(&source_folder()).iter().filter(|child| child.is_dir()) {
        assert!(LAYERS.contains(&stem(folder)) || stem(folder) == "testing", "{folder:?}");
    }
}

#[test]
fn no_import_runs_against_the_order_of_the_layers() {
    let mut wrong = Vec::new();
    for (place, layer) in LAYERS.iter().enumerate() {
        let files = code(&source_folder().join(layer));
        assert!(!files.is_empty(), "{layer}");
        for (file, text) in files {
            for prefix in ways_to_root(&file) {
                let mut used = names_after(&prefix, &text);
                used.retain(|name| LAYERS[place + 1..].contains(name));
                wrong.extend(used.iter().map(|name| format!("{file:?} uses {name}")));
            }
        }
    }
    assert_eq!(wrong, [""; 0]);
}

fn driver_folders() -> Vec<PathBuf> {
    let mut folders = children(&source_folder().join("drivers"));
    folders.retain(|child| child.is_dir() && stem(child) != "tests");
    folders
}

#[test]
fn no_driver_uses_another() {
    let folders = driver_folders();
    for folder in &folders {
        let is_other = |name: &&str| folders.iter().any(|one| one != folder && stem(one) == *name);
        for (file, text) in code(folder) {
            assert_eq!(
                names_after("drivers::", &text).into_iter().find(is_other),
                None,
                "{file:?}"
            );
        }
    }
}

#[test]
fn the_layers_that_serve_every_device_name_none() {
    let mut names: Vec<String> =
        driver_folders().iter().map(|folder| format!("{}::", stem(folder))).collect();
    // The console is called after its protocol, which anyone may name.
    for device in drivers::all().into_iter().filter(|device| !device.speaks_to_unknown()) {
        let family = device.about().name.en().split('-').next().unwrap();
        names.extend([device.about().id.to_owned(), family.to_lowercase()]);
    }
    let mut wrong = Vec::new();
    for (file, text) in NAMING_NO_DEVICE.iter().flat_map(|layer| code(&source_folder().join(layer)))
    {
        let text = text.to_lowercase();
        let named = names.iter().filter(|name| text.contains(*name));
        wrong.extend(named.map(|name| format!("{file:?} names {name}")));
    }
    assert_eq!(wrong, [""; 0]);
}
