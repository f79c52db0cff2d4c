//! `pp report` and `pp export`.

use crate::support::place;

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
    assert_eq!(names.len(), records[1].as_object().unwrap().len());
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
