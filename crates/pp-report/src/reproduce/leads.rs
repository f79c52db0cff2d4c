//! Table 1 as measured: the least d against f and n.

use pp_lab::human::{self, row};
use pp_lab::{Result, Sample};

use super::evidence::{Evidence, grouped, size, those};
use super::finding::{Finding, Judged, Verdict, every};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{crossing, curves, exactness, faults, lead};
use crate::report::figures::{ALL, Criterion, PLURALITY, add_lower_bound, interval};
use crate::stats::Estimate;

/// At one half, noise would cost nothing, and the √(n ln n) of Theorem 1.1 would not show.
const TARGET: f64 = 0.9;

/// A protocol, its label and its criterion. The place is its colour in every figure.
pub const ROWS: [(&str, &str, Criterion); 5] = [
    ("acpd", "acpd", ALL),
    ("scfd", "scfd", ALL),
    ("combined", "combined", ALL),
    ("three-state-one-way", "three-state, plurality", PLURALITY),
    ("three-state-one-way", "three-state, all nodes", ALL),
];

/// The threshold of one row of the table at one n and f.
struct Cell<'a> {
    row: usize,
    /// One for each d.
    samples: Vec<&'a Sample>,
    /// `None` if the largest d of the grid falls short.
    threshold: Option<Estimate>,
}

fn cells<'a>(samples: &[&'a Sample]) -> Vec<Cell<'a>> {
    let mut cells = Vec::new();
    for (row, (protocol, _, criterion)) in ROWS.into_iter().enumerate() {
        for curve in curves(those(samples, |it| it.setting().protocol == protocol), &["d"]) {
            let points = curve.shares(lead, criterion.share);
            let from_the_start = points.iter().all(|point| point.y.value >= TARGET);
            let threshold = crossing(&points, TARGET)
                .or(from_the_start.then(|| Estimate::exactly(points[0].x)));
            cells.push(Cell { row, samples: curve.samples, threshold });
        }
    }
    cells
}

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(vec![table_1(evidence), crossover(evidence)])
}

impl Cell<'_> {
    fn value(&self) -> f64 {
        self.threshold.map_or(f64::INFINITY, |threshold| threshold.value)
    }

    fn n(&self) -> f64 {
        size(self.samples[0])
    }

    fn f(&self) -> f64 {
        faults(self.samples[0])
    }

    /// Its threshold over Table 1's expression, whose constants are taken as 1.
    fn constant(&self) -> f64 {
        let (n, f) = (self.n(), self.f());
        let (of_acpd, of_scfd) = (f + (n * n.ln()).sqrt(), (f * n.ln().powi(2) + 1.0).min(n));
        self.value() / [of_acpd, of_scfd].get(self.row).copied().unwrap_or(of_acpd.min(of_scfd))
    }
}

fn figure(cells: &[Cell]) -> Figure {
    let is_exact = cells.iter().all(|cell| cell.samples[0].is_exact());
    let series = ROWS.iter().enumerate().map(|(row, (_, label, _))| {
        let own = || cells.iter().filter(move |cell| cell.row == row);
        let trials = |cell: &Cell| cell.samples.iter().map(|sample| sample.trials()).sum();
        let points =
            own().filter_map(|it| Some(Point::measured(it.f(), it.threshold?, trials(it))));
        let samples = Vec::from_iter(own().flat_map(|cell| cell.samples.clone()));
        Series::new(label, Look::of(is_exact), row, points).of_samples(&samples, faults)
    });
    let n = cells.first().map_or(0, |cell| cell.samples[0].setting().n);
    let title =
        format!("The least d against f, at n = {} ({})", human::compact(n), exactness(is_exact));
    let (x, y) = (Axis::log("faulty nodes, f"), Axis::log("least lead d with 90% success"));
    let mut figure = Figure::new(&title, x, y, series.collect());
    add_lower_bound(&mut figure);
    figure.subtitled("Profile practical, strategy minority. A curve ends where no d is enough.")
}

/// The cells of one protocol and one formula for f, at the smaller n and at the larger.
fn at_both_sizes<'a>(samples: &[&'a Sample]) -> Vec<[Cell<'a>; 2]> {
    let families = grouped(samples, |it| (&it.setting().protocol, it.entry.typed.get("f")));
    families.into_iter().filter_map(|(_, family)| cells(&family).try_into().ok()).collect()
}

fn keeps_its_constant(samples: &[&Sample]) -> Judged {
    let pairs = at_both_sizes(samples);
    let growth = |[small, large]: &[Cell; 2]| large.constant() / small.constant();
    let passes = |pair: &[Cell; 2]| {
        let is_found =
            pair.iter().all(|cell| cell.value().is_finite() && cell.value() >= 2.0 * cell.f());
        is_found && growth(pair) <= (pair[1].n().ln() / pair[0].n().ln()).sqrt()
    };
    let is_whole = 2 * pairs.len() == cells(samples).len();
    let most = human::number(pairs.iter().map(growth).fold(0.0, f64::max));
    Judged {
        check: every(pairs.iter().map(passes)).filter(|_| is_whole),
        words: format!("the constant at n = 1e18 is at most {most} times that at 2e9"),
    }
}

fn table_1(evidence: &Evidence) -> Finding<'_> {
    let (growing, exact) = (evidence.of("lead-growth"), evidence.of("least-lead"));
    let (judged, exact_cells) = (keeps_its_constant(&growing), cells(&exact));
    let mut table = vec![row![
        "protocol",
        "trials",
        "n",
        "f",
        "least d (interval)",
        "least d / Table 1's expression"
    ]];
    let modelled_cells = Vec::from_iter(at_both_sizes(&growing).into_iter().flatten());
    table.extend(modelled_cells.iter().chain(&exact_cells).map(|cell| {
        let sample = cell.samples[0];
        let [n, f] = [sample.setting().n, sample.setting().f].map(human::about);
        let constant =
            (cell.threshold.is_some() && sample.setting().has_constants()).then(|| cell.constant());
        let found = cell.threshold.map_or("none in the grid".into(), interval);
        row![
            ROWS[cell.row].1,
            exactness(sample.is_exact()),
            n,
            f,
            found,
            constant.map(human::number).unwrap_or_default()
        ]
    }));
    let most = exact_cells.iter().map(Cell::f).fold(0.0, f64::max);
    let at_most_faults = exact_cells.iter().filter(|cell| cell.f() == most).map(|cell| {
        let ratio = cell.threshold.map(|found| format!("{} f", human::number(found.value / most)));
        format!("{} {}", ROWS[cell.row].1, ratio.unwrap_or("none".into()))
    });
    Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!(
            "In the model, {}. Exact trials at n = 1,000 and f = {most}, which are not judged, have a least d of: {}.",
            judged.words,
            Vec::from_iter(at_most_faults).join("; ")
        ),
        limits: "Thresholds are interpolated in a grid of d, against one attack and with the practical constants. Their \
                 intervals reach to the nearest d that is surely on one side, or to the grid's end. Two sizes show a missing \
                 factor of ln n, and no smaller one. Three-state is the one-way protocol that the table cites, judged at \
                 parallel time 8 ln n; faults keep some of its nodes wrong, and none ever knows that it is done."
            .into(),
        figures: vec![figure(&exact_cells)],
        table,
        samples: growing,
        context: exact,
        ..Finding::new(
            "table-1",
            "Table 1: the orders of d that suffice, below n",
            "A lead of the order of f + √(n log n) suffices for acpd, of f log² n + 1 for scfd, and of the lesser for combined \
             with its poll and coin repaired; none can do with less than 2f. The table's case d = Ω(n) is under error 6.",
            "A protocol's constant is the least d with 90% success, divided by the table's expression. A missing factor of \
             ln n would make it grow 1.94 times from n = 2e9 to 1e18. The claim holds if, for each protocol and each formula for f, it \
             grows by at most the root of that, and the least d is at least 2f.",
        )
    }
    .controlled("scfd with phases whose length grows as ln³ n", evidence.of("lead-growth-control"), keeps_its_constant)
}

/// Each cell of combined, after those of acpd and scfd at its f.
fn triples<'c, 'a>(base: &'c [Cell<'a>], combined: &'c [Cell<'a>]) -> Vec<[&'c Cell<'a>; 3]> {
    let triple = |cell: &'c Cell<'a>| {
        let of_row = |row| base.iter().find(|it| it.row == row && it.f() == cell.f());
        Some([of_row(0)?, of_row(1)?, cell])
    };
    combined.iter().filter(|cell| cell.row == 2).filter_map(triple).collect()
}

fn over_the_better([acpd, scfd, combined]: &[&Cell; 3]) -> f64 {
    combined.value() / acpd.value().min(scfd.value())
}

fn follows(triples: &[[&Cell; 3]]) -> Judged {
    let passes = |[acpd, scfd, combined]: &[&Cell; 3]| {
        combined.value()
            <= 3.0 * scfd.value().min(acpd.value() + 4.0 * (acpd.n() * acpd.n().ln()).sqrt())
    };
    let worst = triples.iter().max_by(|x, y| over_the_better(x).total_cmp(&over_the_better(y)));
    let words = worst.map(|it| {
        let (ratio, f) = (human::number(over_the_better(it)), human::compact(it[0].f() as u64));
        format!("combined needs up to {ratio} times the d of the better, at f = {f}")
    });
    Judged { check: every(triples.iter().map(passes)), words: words.unwrap_or_default() }
}

fn crossover(evidence: &Evidence) -> Finding<'_> {
    let samples = evidence.of("least-lead-crossing");
    let all = cells(&samples);
    let own = triples(&all, &all);
    let f = |triple: &[&Cell; 3]| human::compact(triple[0].f() as u64);
    let mut table = vec![row!["f", "acpd", "scfd", "combined", "combined / the better"]];
    table.extend(own.iter().map(|triple| {
        let [acpd, scfd, combined] = triple.map(|cell| human::number(cell.value()));
        row![f(triple), acpd, scfd, combined, human::number(over_the_better(triple))]
    }));
    let scfd_leads = |triple: &[&Cell; 3]| triple[1].value() < triple[0].value();
    let turn = own.windows(2).find(|pair| scfd_leads(&pair[0]) && !scfd_leads(&pair[1]));
    let turn = turn.map_or("The base protocols do not cross in this grid".into(), |pair| {
        format!(
            "scfd needs less than acpd up to f = {}, and more from f = {}",
            f(&pair[0]),
            f(&pair[1])
        )
    });
    let judged = follows(&own);
    Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!("{turn}; {}.", judged.words),
        limits: "The protocols cross at f near √n / D, which is below 1 for every n up to 1e7, so this rests on the model \
                 alone. It is at one n and by constants of our own; the order of growth is judged under Table 1. The coin's \
                 shift is a real cost for middling f."
            .into(),
        figures: vec![figure(&all)],
        table,
        samples,
        ..Finding::new(
            "crossover",
            "Combined follows the better protocol, at n = 1e12",
            "Without knowing f, Combined-C-D with its poll and coin repaired needs about the d of whichever base protocol needs \
             less, once the coin's shift is added to acpd's.",
            "The claim holds if, at every f, combined's threshold is at most 3 times the lesser of scfd's, and of acpd's \
             plus 4√(n ln n), the most that the coin shifts d. The 3 covers combined's √3 times longer phase and the grid.",
        )
    }
    .controlled(
        "combined with a poll that always passes, so that it never answers with scfd",
        evidence.of("least-lead-control"),
        |broken| follows(&triples(&all, &cells(broken))),
    )
}
