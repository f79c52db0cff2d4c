//! The sweeps of a reproduction, at each of its sizes.
//!
//! A template is a spec whose grids end in a comment of tags. `full` or `quick` keeps a grid to that
//! size, and `smoke` adds it to the program's test. Any other tag names the grid's arm. Each arm is
//! a sweep of its own: `lemma-1` has the grids without one, and `lemma-1-control` those so tagged.
//!
//! A released arm may gain settings and trials, but must lose none: a stored sweep refuses a spec
//! that lacks one of its settings, and so a user's reproduction would not resume.

use pp_lab::{Result, Spec, Stream};

macro_rules! templates {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../claims/", $name, ".toml")))),*]
    };
}

/// The cheap ones come first, so that a fault in a long run shows early.
const TEMPLATES: &[(&str, &str)] = templates![
    "lemma-1",
    "lemma-2",
    "lemma-3",
    "lemma-5",
    "lemma-6",
    "lemma-7",
    "lemma-8",
    "lemma-9",
    "lemma-10",
    "acpd-phases",
    "scfd-phases",
    "tosses",
    "repairs",
    "error-3",
    "error-4",
    "error-6",
    "error-9",
    "error-10",
    "faults",
    "lead-growth",
    "least-lead",
    "model",
    "theorem-1-1",
    "theorem-1-2",
    "theorem-1-3",
    "scaling-combined",
    "scaling-scfd",
    "scaling-acpd",
];

/// The name and the text of the tactic that the specs use.
pub const TACTIC: (&str, &str) = ("found.tactic", include_str!("../../claims/found.tactic"));

/// The most trials of a setting in the program's test.
const SMOKE_TRIALS: u32 = 4;

/// The sweep that runs first at every size.
pub const FIRST: &str = TEMPLATES[0].0;

/// How many trials a reproduction runs, and how large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Size {
    /// The run to cite.
    Full,
    /// Fewer trials and smaller sizes.
    Quick,
    /// The quick run's cheapest settings. It tests the program, not the paper.
    #[doc(hidden)]
    Smoke,
}

/// One sweep.
pub struct Arm {
    pub name: String,
    text: String,
}

impl Arm {
    pub fn spec(&self) -> Result<Spec> {
        Spec::parse(format!("{}.toml", self.name), &self.text)?.with_tactic(TACTIC.0, TACTIC.1)
    }
}

/// A line of a template that is a grid.
struct Grid<'a> {
    text: &'a str,
    arm: Option<&'a str>,
    sizes: Vec<&'a str>,
}

impl<'a> Grid<'a> {
    fn read(line: &'a str) -> Option<Self> {
        let (text, tags) = line.split_once(" # ").unwrap_or((line, ""));
        let (sizes, arms): (Vec<_>, Vec<_>) =
            tags.split_whitespace().partition(|tag| ["full", "quick", "smoke"].contains(tag));
        text.starts_with("  {").then(|| Self { text, arm: arms.first().copied(), sizes })
    }

    fn belongs_to(&self, size: Size) -> bool {
        match size {
            Size::Full => !self.sizes.contains(&"quick"),
            Size::Quick => !self.sizes.contains(&"full"),
            Size::Smoke => self.sizes.contains(&"smoke"),
        }
    }
}

impl Size {
    /// It also names the folder for the specs and their sweeps.
    pub(super) fn name(self) -> &'static str {
        self.into()
    }

    pub(super) fn arms(self, seed: u64, stream: Stream) -> Vec<Arm> {
        let origin = format!("seed = {seed}\nstream = {}\n", stream.number());
        let mut arms = Vec::new();
        for (name, template) in TEMPLATES {
            let mut tags = Vec::new();
            for grid in template.lines().filter_map(Grid::read).filter(|it| it.belongs_to(self)) {
                tags.extend((!tags.contains(&grid.arm)).then_some(grid.arm));
            }
            arms.extend(tags.into_iter().map(|tag| Arm {
                name: tag.map_or((*name).into(), |tag| format!("{name}-{tag}")),
                text: self.text_of(template, tag).replace("seed = 1\n", &origin),
            }));
        }
        arms
    }

    /// A template with one arm's grids. A comment among the grids goes with the grid below it.
    fn text_of(self, template: &str, arm: Option<&str>) -> String {
        let (mut text, mut comments) = (String::new(), String::new());
        for line in template.lines() {
            match Grid::read(line) {
                Some(grid) if grid.arm == arm && grid.belongs_to(self) => {
                    text += &format!(
                        "{}{}\n",
                        std::mem::take(&mut comments),
                        self.shortened(grid.text)
                    );
                }
                Some(_) => comments.clear(),
                None if line.starts_with("  #") => comments += &format!("{line}\n"),
                None => text += &format!("{}\n", self.shortened(line)),
            }
        }
        text
    }

    fn shortened(self, line: &str) -> String {
        match line.split_once("trials = ").filter(|_| self == Self::Smoke) {
            Some((before, after)) => {
                let (digits, rest) = after.split_at(after.find(' ').unwrap_or(after.len()));
                let trials = digits.parse().map_or(SMOKE_TRIALS, |it: u32| it.min(SMOKE_TRIALS));
                format!("{before}trials = {trials}{rest}")
            }
            None => line.into(),
        }
    }
}
