//! The commands that the README, the docs and `--help` show.
#![cfg(unix)]

use crate::support::{Place, place, repository};

/// What makes the slow commands smaller.
const SMALLER: [(&str, &str); 13] = [
    (
        "pp reproduce --quick --out reproduction",
        "pp reproduce --quick --out reproduction --dry-run",
    ),
    ("pp reproduce --out reproduction\n", "pp reproduce --out reproduction --dry-run\n"),
    ("validate_phases.toml --out exact", "validate_phases.toml --dry-run"),
    ("-n 1e7,1e8", "-n 1e3 --engine serial"),
    ("-n 1e4,1e5,1e6", "-n 300 --protocol three-state"),
    ("-n 1e6 -f 1e4", "-n 1e3 -f 10"),
    ("-n 1e9 -d 1e6", "-n 1e7 -d 1e6"),
    ("1e10", "1e6"),
    ("pp attack ", "pp attack --budget 2s --trials 2 "),
    ("bench -n 1e3 --protocol scfd\n", "bench -n 1e3 --protocol three-state --engine counts\n"),
    ("--protocol acpd --format csv", "--protocol three-state --format csv"),
    ("--tolerance 0.0", "--tolerance 0.2"),
    ("-n 2000 -f 50", "-n 100 -f 3"),
];

fn run_all(place: &Place, source: &str, lines: &[String]) {
    for line in lines {
        let smaller =
            SMALLER.iter().fold(format!("{line}\n"), |line, (from, to)| line.replace(from, to));
        let output = place.shell(&smaller);
        assert!(
            output.status.success(),
            "{source}: {smaller}{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

#[test]
fn the_manual() {
    let docs = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let mut count = 0;
    for page in pages.chain([repository().join("README.md")]) {
        let place = place();
        for folder in ["docs", "scripts"] {
            std::os::unix::fs::symlink(repository().join(folder), place.path(folder)).unwrap();
        }
        let text = std::fs::read_to_string(&page).unwrap().replace("\\\n", "");
        let blocks = text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
        let lines: Vec<_> = blocks
            .flat_map(str::lines)
            .filter(|it| it.starts_with("pp "))
            .map(String::from)
            .collect();
        run_all(&place, &page.display().to_string(), &lines);
        count += lines.len();
    }
    assert!(count > 20, "the pages' commands were not found");
}

#[test]
fn the_help() {
    let place = place();
    place.write("spec.toml", "seed = 1\nn = 20");
    for directory in ["shard0", "shard1", "shard2"] {
        place.ok(&format!("sweep spec.toml --out {directory}"));
    }
    for command in [
        "",
        "run",
        "params",
        "sweep",
        "export",
        "report",
        "threshold",
        "solve",
        "attack",
        "reproduce",
        "bench",
        "completions",
        "man",
    ] {
        let help = place.ok(&format!("{command} --help"));
        let examples = help.split("Examples:").nth(1).unwrap().lines();
        let lines: Vec<_> =
            examples.filter(|it| it.starts_with("  pp ")).map(|it| it.trim().into()).collect();
        assert!(!lines.is_empty(), "{command}");
        run_all(&place, command, &lines);
    }
}
