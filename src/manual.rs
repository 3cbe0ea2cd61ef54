//! Holds the manual's tables to the schema, the built-ins and the codes. With `BLESS=1`, it rewrites them.

use std::fs;
use std::path::Path;

use crate::check::BUILTINS;
use crate::diagnostic::Code;
use crate::schema::{self, Property, Sample};

fn properties<'a>(properties: impl Iterator<Item = &'a Property>) -> String {
    let row = |property: &Property| {
        let default = if let Sample::Default(value) = property.sample { format!("`{value}`") } else { String::new() };
        format!("| `{}` | {} | {default} | {} |\n", property.name, property.takes.describe(), property.help)
    };
    "| property | takes | default | meaning |\n| --- | --- | --- | --- |\n".to_owned()
        + &properties.map(row).collect::<String>()
}

fn table(name: &str) -> String {
    let two_columns = |head: &str, rows: Vec<(String, &str)>| {
        rows.iter().fold(format!("| {head} | meaning |\n| --- | --- |\n"), |table, (name, help)| {
            table + &format!("| {name} | {help} |\n")
        })
    };
    match name {
        "functions" => {
            two_columns("function", BUILTINS.iter().map(|builtin| (builtin.usage(), builtin.help)).collect())
        }
        "codes" => {
            two_columns("code", Code::ALL.iter().map(|(name, meaning)| (format!("`{name}`"), *meaning)).collect())
        }
        "object" => properties(schema::object::PLACEMENT.iter().chain(schema::object::RANDOMNESS)),
        "group" => properties(schema::group::USE.properties()),
        kind => properties(schema::kind(kind).unwrap().own.iter()),
    }
}

#[test]
fn the_manuals_tables_are_current() {
    let pages = [
        ("language.md", &["functions", "object"][..]),
        ("composition.md", &["group"]),
        ("shapes.md", &["shape", "line", "label"]),
        ("curves.md", &["curve", "brownian"]),
        ("ifs.md", &["ifs"]),
        ("escape.md", &["escape"]),
        ("attractors.md", &["attractor"]),
        ("solids.md", &["solid"]),
        ("lsystems.md", &["lsystem"]),
        ("terrain.md", &["terrain"]),
        ("land.md", &["contours", "rivers"]),
        ("stage.md", &["scene", "camera", "light", "ground", "scatter"]),
        ("light.md", &["cloud"]),
        ("errors.md", &["codes"]),
    ];
    assert!(schema::KINDS.iter().all(|kind| pages.iter().any(|(_, tables)| tables.contains(&kind.name))));
    for (page, tables) in pages {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page);
        let written = fs::read_to_string(&path).unwrap();
        let current = tables.iter().fold(written.clone(), |text, name| {
            let marker = format!("<!-- table: {name} -->\n");
            let (before, rest) = text.split_once(&marker).unwrap();
            format!("{before}{marker}{}{}", table(name), &rest[rest.find("<!-- end -->").unwrap()..])
        });
        if std::env::var_os("BLESS").is_some() {
            fs::write(&path, current).unwrap();
        } else {
            assert!(written == current, "docs/{page} is out of date; run `BLESS=1 cargo test`");
        }
    }
}
