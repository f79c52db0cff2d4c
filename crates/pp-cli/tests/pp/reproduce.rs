//! `pp reproduce`, from its sweeps to its page, on its cheapest settings.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::place;

const RELEASED_IDS: &str = "theorem-1-1-correctness theorem-1-1-time theorem-1-2-correctness \
    theorem-1-2-time theorem-1-3-correctness theorem-1-3-time table-1 crossover tolerance lemma-1 \
    lemma-2 lemma-3 lemma-5 lemma-10 lemma-11 lemma-12 lemma-16 lemma-17 bits coin error-1 error-2 \
    error-3 error-4 error-5 error-6 error-7";

const EARLIER_CLAIMS: &str = r#"[{"format": 1, "id": "lemma-1", "verdict": "holds"}]"#;

#[test]
fn every_claim_gets_a_verdict_and_running_it_again_runs_nothing() {
    let place = place();
    std::fs::create_dir(place.path("out")).unwrap();
    place.write("out/claims.json", EARLIER_CLAIMS);
    let reproduce = || {
        let (out, err) = place.exits(0, "reproduce --smoke --no-titles --out out");
        let counts = [" to run, ", "earlier release"].map(|words| err.matches(words).count());
        (out, counts, place.read("out/claims.json"))
    };
    let (table, [busy_sweeps, moves], json) = reproduce();
    assert!(busy_sweeps > 0 && moves == 1);
    assert_eq!(place.read("out/earlier-report/claims.json"), EARLIER_CLAIMS);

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
        let [all, exact, modelled] =
            ["trials", "exact_trials", "modelled_trials"].map(|it| claim[it].as_u64().unwrap());
        assert_eq!(all, exact + modelled, "{id}");
        let is_backed =
            if all == 0 { claim["control"].is_null() } else { claim["control"]["caught"] == true };
        assert!(is_backed || verdict == "not testable here", "{id}");
    }
    let claim = |id: &str| claims.iter().find(|claim| claim["id"] == id).expect(id);
    RELEASED_IDS.split_whitespace().for_each(|id| assert!(claim(id).is_object()));
    assert_eq!(claim("lemma-5")["verdict"], "holds");
    assert!(claim("error-3")["title"].as_str().unwrap().contains("withdrawn"));

    // The specs that it leaves give their trials again.
    for sweep in ["lemma-5-control", "limit-scfd-paper-1e9"] {
        place.ok(&format!("sweep out/smoke/{sweep}.toml --out {sweep}"));
        let [again, first] = [sweep.into(), format!("out/smoke/{sweep}")].map(|it: String| {
            BTreeSet::from_iter(place.results(&format!("export {it}")).iter().map(Value::to_string))
        });
        assert!(again == first, "{sweep}");
    }
    assert_eq!(reproduce(), (table, [0, 0], json));
}
