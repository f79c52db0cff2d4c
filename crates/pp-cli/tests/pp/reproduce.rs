//! `pp reproduce`, from its sweeps to its page, on one trial of each cheap setting.

use serde_json::Value;

use crate::support::place;

#[test]
fn every_claim_gets_a_verdict_and_running_it_again_runs_nothing() {
    let place = place();
    let reproduce = || {
        let mut command = place.command("reproduce --quick --out out");
        let output = command.env("PP_SMOKE_TEST", "1").output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert!(output.status.success(), "{err}");
        (out, err.matches("nothing is left to run").count(), place.read("out/claims.json"))
    };
    let (table, idle_sweeps, json) = reproduce();
    assert_eq!(idle_sweeps, 0);

    let claims: Vec<Value> = serde_json::from_str(&json).unwrap();
    let page = place.read("out/report.html");
    assert!(page.contains("the smoke run"));
    for claim in &claims {
        let [id, title, verdict] = ["id", "title", "verdict"].map(|it| claim[it].as_str().unwrap());
        assert!(table.lines().any(|it| it.starts_with(title) && it.ends_with(verdict)), "{id}");
        assert!(page.contains(&format!("<h3 id=\"{id}\">")), "{id}");
        for figure in claim["figures"].as_array().unwrap() {
            assert!(place.read(&format!("out/{}", figure.as_str().unwrap())).starts_with("<svg"));
        }
    }
    let lemma = claims.iter().find(|claim| claim["id"] == "lemma-5").unwrap();
    assert_eq!(lemma["verdict"], "holds");

    // The spec that it leaves gives its trials again.
    place.ok("sweep out/smoke/drift.toml --out again");
    assert_eq!(place.results("export again"), place.results("export out/smoke/drift"));
    assert_eq!(reproduce(), (table, 9, json));
}
