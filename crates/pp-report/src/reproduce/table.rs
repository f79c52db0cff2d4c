//! Table 1 as measured: the least d against f, and the most faults.

use super::evidence::Evidence;
use super::finding::{Finding, Verdict, every, size, succeeds};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{crossing, curves, exactness, faults, lead};
use crate::report::figures::{ALL, Criterion, PLURALITY, add_lower_bound, interval};
use crate::stats::Estimate;
use pp_core::constants::Profile;
use pp_lab::Result;
use pp_lab::Sample;
use pp_lab::human::{self, row};

/// At one half, noise would cost nothing, and the √(n ln n) of Theorem 1.1 would not show.
const TARGET: f64 = 0.9;

const ROWS: [(&str, &str, Criterion); 5] = [
    ("acpd", "acpd", ALL),
    ("scfd", "scfd", ALL),
    ("combined", "combined", ALL),
    ("three-state", "three-state, all nodes", ALL),
    ("three-state", "three-state, plurality", PLURALITY),
];

/// The threshold of one row of the table at one n and f.
struct Cell<'a> {
    row: usize,
    /// Any of its samples.
    sample: &'a Sample,
    trials: u64,
    /// `None` if the largest d of the grid falls short.
    threshold: Option<Estimate>,
}

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let samples = evidence.select("thresholds", |_| true);
    let mut cells = Vec::new();
    for (row, (protocol, _, criterion)) in ROWS.into_iter().enumerate() {
        for curve in
            curves(samples.iter().copied().filter(|it| it.setting().protocol == protocol), &["d"])
        {
            let points = curve.shares(lead, criterion.share);
            let from_the_start = points.iter().all(|point| point.y.value >= TARGET);
            let threshold = crossing(&points, TARGET)
                .or(from_the_start.then(|| Estimate::exactly(points[0].x)));
            cells.push(Cell { row, sample: curve.samples[0], trials: curve.trials(), threshold });
        }
    }
    Ok(vec![bounds(&cells, samples.clone()), crossover(&cells, samples), tolerance(evidence)])
}

impl Cell<'_> {
    fn value(&self) -> f64 {
        self.threshold.map_or(f64::INFINITY, |threshold| threshold.value)
    }

    /// The d at which the theorems were tested.
    fn bound(&self) -> Option<f64> {
        let (n, f) = (size(self.sample), faults(self.sample));
        let (noise, per_fault) =
            ((n * n.ln()).sqrt(), 4.0 * self.sample.setting().constant("phase_length"));
        let bounds = [
            8.0 * f + 2.0 * noise,
            per_fault * f + 2.0,
            (8.0 * f + 6.0 * noise).min(per_fault * f + 2.0),
        ];
        bounds.get(self.row).copied().filter(|bound| *bound < n)
    }
}

fn figure(cells: &[Cell], is_exact: bool) -> Figure {
    let own = || cells.iter().filter(|cell| cell.sample.is_exact() == is_exact);
    let series = ROWS.iter().enumerate().map(|(row, (_, label, _))| {
        let points = own().filter(|cell| cell.row == row);
        let points = points
            .filter_map(|it| Some(Point::measured(faults(it.sample), it.threshold?, it.trials)));
        Series::new(label, Look::of(is_exact), row, points)
    });
    let n = own().next().map_or(0, |cell| cell.sample.setting().n);
    let title =
        format!("The least d against f, at n = {} ({})", human::compact(n), exactness(is_exact));
    let x = if is_exact { Axis::log("faulty nodes, f") } else { Axis::either("faulty nodes, f") };
    let mut figure =
        Figure::new(&title, x, Axis::log("least d with 90% success"), series.collect());
    add_lower_bound(&mut figure);
    figure.subtitled("Profile practical, strategy minority. A curve ends where no d is enough.")
}

fn bounds<'a>(cells: &[Cell], samples: Vec<&'a Sample>) -> Finding<'a> {
    let mut table = vec![row!["protocol", "n", "f", "least d (interval)", "2f", "bound tested"]];
    table.extend(cells.iter().map(|cell| {
        let setting = cell.sample.setting();
        let found = cell.threshold.map_or("none up to n".into(), interval);
        let [n, f, twice] = [setting.n, setting.f, 2 * setting.f].map(human::compact);
        row![
            ROWS[cell.row].1,
            n,
            f,
            found,
            twice,
            cell.bound().map(human::number).unwrap_or_default()
        ]
    }));
    let at_most_faults = |is_exact: bool| {
        let own = || cells.iter().filter(|cell| cell.sample.is_exact() == is_exact);
        let f = own().map(|cell| cell.sample.setting().f).max().unwrap_or(0);
        let words = own().filter(|cell| cell.sample.setting().f == f).map(|cell| {
            let ratio =
                cell.threshold.map(|found| format!("{} f", human::number(found.value / f as f64)));
            format!("{} {}", ROWS[cell.row].1, ratio.unwrap_or("none".into()))
        });
        format!("f = {}: {}", human::compact(f), words.collect::<Vec<_>>().join("; "))
    };
    let between =
        |cell: &Cell| Some((2.0 * faults(cell.sample)..=cell.bound()?).contains(&cell.value()));
    Finding {
        verdict: Verdict::of(every(cells.iter().filter_map(between))),
        evidence: format!("The least d, exact, at {}. Modelled, at {}.", at_most_faults(true), at_most_faults(false)),
        limits: "Thresholds are interpolated in a grid of d, against one attack and with the practical \
                 constants. Their intervals reach to the nearest d that is surely on one side, or to the \
                 grid's end. Three-state is judged at parallel time 8 ln n; by plurality it needs no more \
                 than acpd, but faults keep some of its nodes wrong, and none ever knows that it is done."
            .into(),
        figures: vec![figure(cells, true), figure(cells, false)],
        table,
        samples,
        ..Finding::new(
            "table-1",
            "Table 1: the least d against f",
            "acpd needs d = Ω(f + √(n log n)), scfd Ω(min{f log² n + 1, n}), and combined the lesser; none can do with less than 2f.",
            "The claim holds if every d at which success passes 90% lies between 2f and the bound: \
             8f + 2√(n ln n) for acpd, 4Df + 2 for scfd, and the lesser of that and 8f + 6√(n ln n) for \
             combined. Settings whose bound is n or more are not judged.",
        )
    }
}

fn crossover<'a>(cells: &[Cell], mut samples: Vec<&'a Sample>) -> Finding<'a> {
    samples.retain(|sample| !sample.is_exact());
    let modelled =
        |row: usize| cells.iter().filter(move |it| it.row == row && !it.sample.is_exact());
    let triples: Vec<_> =
        modelled(0).zip(modelled(1)).zip(modelled(2)).map(|((x, y), z)| [x, y, z]).collect();
    let follows = |[acpd, scfd, combined]: &[&Cell; 3]| {
        let n = size(acpd.sample);
        combined.value() <= 3.0 * scfd.value().min(acpd.value() + 4.0 * (n * n.ln()).sqrt())
    };
    let ratio =
        |[acpd, scfd, combined]: &[&Cell; 3]| combined.value() / acpd.value().min(scfd.value());
    let f = |triple: &[&Cell; 3]| human::compact(triple[0].sample.setting().f);
    let mut table = vec![row!["f", "acpd", "scfd", "combined", "combined / the better"]];
    table.extend(triples.iter().map(|triple| {
        let [acpd, scfd, combined] = triple.map(|cell| human::number(cell.value()));
        row![f(triple), acpd, scfd, combined, human::number(ratio(triple))]
    }));
    let scfd_leads = |triple: &[&Cell; 3]| triple[1].value() < triple[0].value();
    let turn = triples.windows(2).find(|pair| scfd_leads(&pair[0]) && !scfd_leads(&pair[1]));
    let turn = turn.map_or("The base protocols do not cross in this grid".into(), |pair| {
        format!(
            "scfd needs less than acpd up to f = {}, and more from f = {}",
            f(&pair[0]),
            f(&pair[1])
        )
    });
    let worst = triples.iter().max_by(|x, y| ratio(x).total_cmp(&ratio(y)));
    let worst = worst.map(|it| {
        format!(
            "combined needs at most {} times the d of the better, at f = {}",
            human::number(ratio(it)),
            f(it)
        )
    });
    Finding {
        verdict: Verdict::of(every(triples.iter().map(follows))),
        evidence: format!("{turn}; {}.", worst.unwrap_or_default()),
        limits: "The protocols cross at f near √n / D, which is below 1 for every n that an exact engine \
                 reaches, so this rests on the model alone. The coin's bias is a real cost: for middling f, \
                 combined needs several times what acpd alone does."
            .into(),
        figures: vec![figure(cells, false)],
        table,
        samples,
        ..Finding::new(
            "crossover",
            "Combined follows the better protocol",
            "Without knowing f, Combined-C-D needs the order of d of whichever base protocol needs less.",
            "The claim holds if, at every f, combined's threshold is at most 3 times the lesser of scfd's, \
             and of acpd's plus 4√(n ln n), the most that the coin shifts d. The 3 covers combined's √3 times longer phase and the grid.",
        )
    }
}

fn tolerance(evidence: &Evidence) -> Finding<'_> {
    let samples = evidence.select("tolerance", |_| true);
    let share = |sample: &Sample| faults(sample) / size(sample);
    let c_f = |sample: &Sample| if sample.setting().protocol == "acpd" { 256.0 } else { 512.0 };
    let mut table =
        vec![row!["protocol", "profile", "n", "largest f with 90% success", "the paper's f"]];
    let (mut series, mut of_paper) = ([Vec::new(), Vec::new()], Vec::new());
    for curve in curves(samples.iter().copied(), &["f"]) {
        let (first, points) = (curve.samples[0], curve.shares(share, ALL.share));
        let (setting, engine) = (first.setting(), exactness(first.is_exact()));
        let largest = points.iter().take_while(|point| point.y.value >= TARGET).last();
        let largest =
            largest.map_or("none in the grid".into(), |point| format!("n/{:.0}", 1.0 / point.x));
        let n = format!("{}, {engine}", human::number(size(first)));
        table.push(row![
            setting.protocol,
            setting.profile.name(),
            n,
            largest,
            format!("n/{}", c_f(first))
        ]);
        let is_paper = setting.profile == Profile::Paper;
        of_paper.extend(is_paper.then(|| format!("{} {largest}", setting.protocol)));
        let colour =
            ROWS.iter().position(|(protocol, ..)| *protocol == setting.protocol).unwrap_or(0);
        let label = format!("{}, {engine}", setting.protocol);
        series[usize::from(is_paper)].push(Series::new(
            &label,
            Look::of(first.is_exact()),
            colour,
            points,
        ));
    }
    let figures = series.into_iter().zip(["practical", "paper"]).map(|(mut series, profile)| {
        for (c_f, colour) in [(256.0, 7), (512.0, 6)] {
            let ends = [0.0, 1.0].map(|y| Point::at(1.0 / c_f, y));
            series.push(Series::new(&format!("f = n/{c_f}"), Look::Guide, colour, ends));
        }
        let title = format!("Success against the share of faults, profile {profile}");
        Figure::new(&title, Axis::log("f / n"), Axis::share("share of trials"), series)
            .subtitled("d = n, strategy minority; scfd resolves first. With 95% Wilson intervals.")
    });
    let up_to = |divisor: &dyn Fn(&Sample) -> f64| {
        succeeds(&evidence.select("tolerance", |it| {
            it.setting().profile == Profile::Paper && share(it) * divisor(it) <= 1.0
        }))
    };
    Finding {
        verdict: Verdict::with_repair(up_to(&c_f), up_to(&|_| 2048.0)),
        evidence: format!("With the paper's constants, the largest f of the grid that is survived: {}.", of_paper.join(", ")),
        limits: "Every input is A, which is the easiest case, and the attack is minority, so these are upper \
                 bounds on what is tolerated. The paper gives combined no c_f; it is held to the stricter one."
            .into(),
        figures: figures.collect(),
        table,
        samples,
        ..Finding::new(
            "tolerance",
            "The largest f/n",
            "The protocols tolerate f ≤ n/c_f, with c_f = 256 for acpd and 512 for scfd.",
            &format!(
                "{} The claim holds if, under paper and at d = n, no setting up to n/c_f does. It holds with \
                 repair if that is so up to n/2048, since the theorems ask only for some constant.",
                super::finding::SUCCEEDS
            ),
        )
    }
}
