//! `pp report` and `pp export`.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Place, place};

#[test]
fn a_report_shows_every_trial_and_writes_each_figure() {
    let place = place();
    let spec = r#"seed = 1
        grid = [
          { n = [1e6, 1e9, 1e12], f = [100, 1000], d = [100, 1000, 1e4], engine = "phases", trials = 10 },
          { n = 100, max-time = 1, trials = 3 },
        ]"#;
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    place.ok("report out --out page.html");
    let (page, records) = (place.read("page.html"), place.records("export out"));
    let wrong = records.iter().filter(|record| record["outcome"] == "wrong").count();
    assert!(wrong > 0 && page.contains(&format!("{wrong} wrong")) && page.contains("3 unfinished"));
    assert!(!page.contains("src=") && !page.contains("<link"));
    for name in ["time-1", "success-d-1", "success-f-1", "threshold-1"] {
        assert!(page.contains(&place.read(&format!("page-figures/{name}.svg"))));
        assert!(
            place.read(&format!("page-figures/{name}.csv")).starts_with("series,kind,x,y,low,high")
        );
    }
}

#[test]
fn a_report_removes_the_figures_of_an_earlier_one_and_no_other_file() {
    let place = place();
    place.write("sizes.toml", "n = [20, 40]").ok("sweep sizes.toml --out sizes");
    place.write("leads.toml", "n = 20\nd = [2, 4]").ok("sweep leads.toml --out leads");
    place.ok("report sizes --out page.html");
    assert!(place.path("page-figures/time-1.csv").exists());
    place.write("page-figures/mine-1.svg", "").ok("report leads --out page.html");
    let page = place.read("page.html");
    let is_foreign =
        |path: &std::path::PathBuf| !page.contains(path.file_stem().unwrap().to_str().unwrap());
    let foreign: Vec<_> = place.list("page-figures").into_iter().filter(is_foreign).collect();
    assert_eq!(foreign, [place.path("page-figures/mine-1.svg")]);
}

/// Most trials end within a few exchanges, and the others wait for a very slow rule. Whichever
/// kind comes first, the table and the report have the records' own figures.
#[test]
fn printed_times_are_those_of_the_records_over_ten_decades() {
    let place = place();
    place.write("slow.rules", "X + Y -> 2P @ 0.04\nX + Y -> 2Q @ 0.06\n2P -> 2R @ 1e-10");
    let numbers = |text: &str| -> Vec<f64> {
        text.replace(',', "").split([' ', '(', ')']).filter_map(|word| word.parse().ok()).collect()
    };
    for seed in 0..8 {
        let run = format!(
            "run --rules slow.rules --init X=1,Y=1 --engine counts --trials 200 --seed {seed}"
        );
        let mut times: Vec<_> =
            place.records(&run).iter().map(|it| it["parallel_time"].as_f64().unwrap()).collect();
        times.sort_by(f64::total_cmp);
        assert!(times[199] > 1e9 * times[0]);
        let table = place.ok(&run);
        let mut printed =
            numbers(table.lines().find(|line| line.starts_with("parallel time")).unwrap());
        let mut due = vec![
            times[0],
            times[9],
            times[99],
            times[189],
            times[199],
            times.iter().sum::<f64>() / 200.0,
        ];

        let spec = format!(
            "seed = {seed}\ntrials = 200\nrules = 'slow.rules'\ninit = 'X=1,Y=1'\nengine = 'counts'"
        );
        place.write("spec.toml", spec).ok(&format!("sweep spec.toml --out {seed}"));
        place.ok(&format!("report {seed} --out page.html"));
        let page = place.read("page.html");
        printed.extend(numbers(page.rsplit("<td>").next().unwrap().split('<').next().unwrap()));
        due.extend([times[99], times[9], times[189]]);
        // Three digits are printed at least.
        let agree =
            printed.iter().zip(&due).all(|(printed, due)| (printed / due - 1.0).abs() <= 0.005);
        assert!(agree && printed.len() == due.len(), "{printed:?}, not {due:?}");
    }
}

#[test]
fn users_text_stays_text() {
    let place = place();
    place.write("=<i>&.rules", "<b> + \"S -> 2<b>");
    let spec =
        "# </pre><script>\nrules = \"=<i>&.rules\"\nn = [10, 20, 40]\ninit = '<b>=1,\"S=n-1'";
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    place.ok("report out");
    place.ok("run --rules =<i>&.rules --init <b>=1,\"S=9 --plot t.svg");
    for text in [place.read("out/report.html"), place.read("t.svg")] {
        assert!(
            text.contains("&lt;b&gt;")
                && ["<b>", "<i>", "<script>"].iter().all(|tag| !text.contains(tag))
        );
    }
    let exported = place.ok("export out --format csv");
    let rows: Vec<_> =
        csv::Reader::from_reader(exported.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(rows.len() == 3 && rows[0].iter().any(|cell| cell == "'=<i>&.rules"));
}

#[test]
fn csv_has_the_fields_of_every_protocol() {
    let place = place();
    place
        .write("spec.toml", "n = 20\nprotocol = [\"three-state\", \"combined\"]")
        .ok("sweep spec.toml --out out");
    let (records, exported) = (place.records("export out"), place.ok("export out --format csv"));
    let mut reader = csv::Reader::from_reader(exported.as_bytes());
    let names = reader.headers().unwrap().clone();
    // `combined` has every field of `three-state` but `settled_time`.
    assert_eq!(names.len(), records[1].as_object().unwrap().len() + 1);
    assert!(names.iter().any(|name| name == "settled_time"));
    for (record, row) in records.iter().zip(reader.records()) {
        for (name, cell) in names.iter().zip(&row.unwrap()) {
            assert_eq!(
                cell,
                record[name].to_string().trim_matches('"').replace("null", ""),
                "{name}"
            );
        }
    }
}

/// The rows of a figure's CSV, by the names of its columns.
fn rows(place: &Place, figure: &str) -> Vec<BTreeMap<String, String>> {
    let text = place.read(&format!("page-figures/{figure}.csv"));
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[test]
fn a_sweep_over_constants_gets_figures_whose_rows_name_their_settings() {
    let place = place();
    let spec = "seed = 1\nn = 1e6\nd = 2e4\nengine = 'phases'\ntrials = 3
        set = { gamma = [2, 4, 8], phase_rule = ['repaired', 'literal'] }";
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    place.ok("report out --out page.html");
    let (records, times) = (place.records("export out"), rows(&place, "time-set-1"));
    assert_eq!(times.len(), 6);
    for row in times {
        let named = ["x_label", "gamma", "protocol", "n", "d", "engine"].map(|it| row[it].as_str());
        assert_eq!(
            named,
            ["gamma", row["x"].trim_end_matches(".0"), "acpd", "1000000", "20000", "phases"]
        );
        let is_own = |record: &&serde_json::Value| {
            record["gamma"].as_u64() == row["gamma"].parse().ok()
                && record["phase_rule"] == *row["phase_rule"]
        };
        let mut own = Vec::from_iter(
            records.iter().filter(is_own).map(|it| it["parallel_time"].as_f64().unwrap()),
        );
        own.sort_by(f64::total_cmp);
        assert_eq!(row["y"].parse(), Ok(own[1]));
    }
    assert!(rows(&place, "success-set-2").iter().all(|row| row["x_label"] == "phase_rule"));
}

#[test]
fn a_constant_that_records_leave_out_at_its_default_gets_its_figure() {
    let place = place();
    let spec = "seed = 1\nprotocol = 'combined'\nn = 1e6\nd = 2e4\nengine = 'phases'
        grid = [{ set = { z0 = 'literal', c_z0 = [1, 2] } }, { set = { resolve_first = [true, false] } }]";
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    place.ok("report out --out page.html");
    for (figure, key) in [("time-set-1", "c_z0"), ("time-set-2", "resolve_first")] {
        let rows = rows(&place, figure);
        assert!(rows.len() == 2 && rows[0]["x_label"] == key, "{rows:?}");
    }
}

#[test]
fn a_crowd_of_curves_is_parted_into_panels() {
    let place = place();
    let spec = "seed = 1\nprotocol = 'scfd'\nengine = 'phases'\nn = [1e6, 1e9]\nf = [10, 20, 30]\nd = [10, 1e4]";
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    place.ok("report out --out page.html");
    let rows = rows(&place, "success-d-1");
    let count = |name: &str| BTreeSet::from_iter(rows.iter().map(|row| &row[name])).len();
    assert_eq!([rows.len(), count("panel"), count("series")], [12, 2, 3]);
}

#[test]
fn figures_come_in_the_formats_asked_for_and_the_users_own_are_kept() {
    let place = place();
    place.write("sizes.toml", "n = [20, 40]").ok("sweep sizes.toml --out sizes");
    place.ok("report sizes --out page.html --figures pdf,png");
    let opening = |name: &str| std::fs::read(place.path(name)).unwrap()[..4].to_vec();
    assert_eq!(
        ["page-figures/time-1.pdf", "page-figures/time-1.png"].map(opening),
        [b"%PDF", b"\x89PNG"]
    );
    assert!(!place.path("page-figures/time-1.svg").exists());

    place.write("page-figures/time-1.pdf", "%PDF of the user's");
    place.ok("report sizes --out page.html --no-titles");
    assert!(
        place.path("page-figures/time-1.pdf").exists()
            && !place.path("page-figures/time-1.png").exists()
    );
    let title = "Parallel time against n";
    assert!(!place.read("page-figures/time-1.svg").contains(title));
    assert!(place.read("page.html").contains(&format!("<figcaption>{title}")));

    let advises =
        |out| place.exits(0, &format!("report sizes --out {out}")).1.contains("--figures");
    assert_eq!(["page.pdf", "page.html"].map(advises), [true, false]);
}

#[test]
fn a_plot_takes_its_format_from_its_name_and_marks_the_phases() {
    let place = place();
    let run = "run --protocol scfd -n 30 -d 2 --seed 1 --plot";
    for (name, opening) in [("t.PDF", &b"%PDF"[..]), ("t.png", b"\x89PNG"), ("t.svg", b"<svg")] {
        place.write(name, "an earlier plot").ok(&format!("{run} {name}"));
        assert!(std::fs::read(place.path(name)).unwrap().starts_with(opening));
    }
    let plot = place.read("t.svg");
    assert!(
        ["cancellation", "resolution", "duplication", "n = 30"].iter().all(|it| plot.contains(it))
    );
    place.ok("run --protocol three-state -n 30 --plot t.svg --no-titles");
    assert!(["cancellation", "n = 30"].iter().all(|it| !place.read("t.svg").contains(it)));
    assert!(place.exits(2, &format!("{run} t.jpg")).1.contains("SVG, PDF or PNG"));
    assert!(place.exits(2, "run -n 30 --no-titles").1.contains("--plot"));
}
