//! What a spec means, however it is typed, and how a directory follows it.

use crate::support::place;

const SPEC: &str = "seed = 1\ntrials = 3\n[[grid]]\nprotocol = [\"acpd\", \"three-state\"]\nn = [20, 40]\nd = \"n/2\"\n";

#[test]
fn a_spec_reads_the_same_however_it_was_saved() {
    let place = place();
    place.write("clean.toml", SPEC).ok("sweep clean.toml --out clean");
    let due = place.results("export clean");
    let order: Vec<_> =
        due.iter().step_by(3).map(|it| format!("{} {}", it["protocol"], it["n"])).collect();
    assert_eq!(order, ["\"acpd\" 20", "\"acpd\" 40", "\"three-state\" 20", "\"three-state\" 40"]);

    let loose = "Seed = \"1\"\r\n[[GRID]]\r\nProtocol = ['ACPD', 'Three_State']\r\nN = { From = 2e1, to = '40', factor = 2 }\r\nD = 'N / 2'\r\nTRIALS = 3.0";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{loose}");
    let forms = [
        marked.clone().into_bytes(),
        [b"# caf\xe9\n", loose.replace(" =", "\u{a0}=").as_bytes()].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(loose, u16::to_le_bytes),
        format!("\n```toml\n{SPEC}```\n").into_bytes(),
        SPEC.replace("acpd", "ａｃｐｄ").replace("three-state", "3-state.").into_bytes(),
        SPEC.replace("seed = 1", "\u{1b}[1;32mseed = 1\u{1b}[0m").into_bytes(),
        SPEC.replace("seed = 1", "seed = 1\0").into_bytes(),
    ];
    for (number, form) in forms.into_iter().enumerate() {
        place.write("loose.toml", form).ok(&format!("sweep loose.toml --out {number}"));
        assert_eq!(place.results(&format!("export {number}")), due);
    }
}

#[test]
fn trial_k_alone_equals_trial_k_in_a_sweep() {
    let place = place();
    place.write("spec.toml", SPEC).ok("sweep spec.toml --out out");
    assert_eq!(
        place.results("export out")[5..6],
        place.results("run -n 40 -d 20 --seed 1 --trial 2")
    );
}

#[test]
fn three_shards_merged_equal_the_whole() {
    let place = place();
    place
        .write("spec.toml", SPEC.replace("trials = 3", "trials = 7"))
        .ok("sweep spec.toml --out whole");
    let shards = [0, 1, 2].map(|it| {
        place.command(&format!("sweep spec.toml --out shared --shard {it}/3")).spawn().unwrap()
    });
    for (index, mut shard) in shards.into_iter().enumerate() {
        assert!(shard.wait().unwrap().success());
        place.ok(&format!("sweep spec.toml --out {index} --shard {index}/3"));
    }
    let whole = place.results("export whole");
    assert!(place.results("export 0").len() < whole.len());
    assert_eq!(place.results("export shared"), whole);
    assert_eq!(place.results("export 2 0 1 shared"), whole);
}

#[test]
fn growing_a_spec_runs_only_what_is_new() {
    let place = place();
    place.write("spec.toml", SPEC.replace("seed = 1\n", "")).ok("sweep spec.toml --out out");
    let before = place.records("export out");
    place.write(
        "spec.toml",
        SPEC.replace("seed = 1\ntrials = 3", "trials = 4").replace("[20, 40]", "[20, 30, 40]"),
    );
    assert!(place.ok("sweep spec.toml --out out --dry-run").contains("12 to run"));
    assert!(place.exits(0, "sweep spec.toml --out out").1.contains("ran 12 trials"));
    let after = place.records("export out");
    assert!(after.len() == 24 && before.iter().all(|record| after.contains(record)));
}

#[test]
fn a_conflicting_spec_or_stream_is_refused() {
    let place = place();
    place.write("spec.toml", SPEC).ok("sweep spec.toml --out out");
    let before = place.records("export out");
    place
        .write("other.toml", SPEC.replace("seed = 1", "seed = 2"))
        .refuses("sweep other.toml --out out", &["seed 1"]);
    place
        .write("other.toml", SPEC.replace("n/2", "n/4"))
        .refuses("sweep other.toml --out out", &["lacks", "d = 10"]);
    assert_eq!(place.records("export out"), before);

    let manifest = place.read("out/sweep.json");
    place.refuses("sweep spec.toml --out out --stream 1", &["trials of stream 2"]);
    place
        .write("out/sweep.json", manifest.replace("\"format\": 2", "\"format\": 99"))
        .refuses("export out", &["newer pp"]);
    place.write("out/sweep.json", &manifest[..100]).refuses("export out", &["delete it"]);
    std::fs::remove_file(place.path("out/sweep.json")).unwrap();
    place.ok("sweep spec.toml --out out");
    assert_eq!(place.records("export out"), before);
}

#[test]
fn ranges_and_constants_expand() {
    let place = place();
    let grid = "d = { from = \"2*f\", to = \"8*f\", points = 3 }\nn = 1e18\nf = [1, 5]\nengine = \"phases\"\nset = { gamma = [2, 3] }";
    place.write("spec.toml", grid).ok("sweep spec.toml --out out");
    let found: Vec<_> = place
        .records("export out")
        .iter()
        .map(|it| format!("{}:{}", it["gamma"], it["d"]))
        .collect();
    assert_eq!(found.join(" "), "2:2 2:4 2:8 2:10 2:20 2:40 3:2 3:4 3:8 3:10 3:20 3:40");
}

#[test]
fn a_drawn_seed_outlives_its_manifest() {
    let place = place();
    place
        .write("spec.toml", SPEC.replace("seed = 1\n", ""))
        .ok("sweep spec.toml --out out --stream 1");
    let before = place.records("export out");
    std::fs::remove_file(place.path("out/sweep.json")).unwrap();
    place.refuses("export out", &["run the sweep again"]);
    assert!(place.exits(0, "sweep spec.toml --out out").1.contains("ran 0 trials"));
    assert_eq!(place.records("export out"), before);
}

#[test]
fn trials_beyond_a_lowered_count_fill_no_gap() {
    let place = place();
    place
        .write("spec.toml", "seed = 1\nn = 20\ntrials = 8")
        .ok("sweep spec.toml --out out --shard 0/2");
    place.edit("spec.toml", "8", "4").ok("sweep spec.toml --out out --shard 0/2");
    let (records, notes) = place.exits(0, "export out");
    assert!(records.lines().count() == 4 && notes.contains("incomplete by 2 trials"), "{notes}");
    place.ok("report out");
    assert!(place.read("out/report.html").contains("incomplete by 2 trials"));
}
