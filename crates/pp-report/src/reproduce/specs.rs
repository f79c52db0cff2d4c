//! The sweeps of a reproduction, at each of its sizes.

use pp_lab::Stream;

/// The specs. A line that ends in `# quick` or `# full` belongs to that size alone.
pub const SWEEPS: [(&str, &str); 9] = [
    ("lower-bounds", include_str!("../../claims/lower-bounds.toml")),
    ("drift", include_str!("../../claims/drift.toml")),
    ("resolution", include_str!("../../claims/resolution.toml")),
    ("one-phase", include_str!("../../claims/one-phase.toml")),
    ("coin", include_str!("../../claims/coin.toml")),
    ("errors", include_str!("../../claims/errors.toml")),
    ("tolerance", include_str!("../../claims/tolerance.toml")),
    ("thresholds", include_str!("../../claims/thresholds.toml")),
    ("theorems", include_str!("../../claims/theorems.toml")),
];

/// How many trials a reproduction runs, and how large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Size {
    /// The run to cite.
    Full,
    /// Fewer trials and smaller sizes.
    Quick,
    /// One trial of each of the quick run's cheap settings. It tests the program, not the paper.
    #[doc(hidden)]
    Smoke,
}

impl Size {
    /// It also names the folder for the specs and their sweeps.
    pub(super) fn name(self) -> &'static str {
        self.into()
    }

    pub(super) fn spec(self, template: &str, seed: u64, stream: Stream) -> String {
        let own_mark = if self == Self::Full { " # full" } else { " # quick" };
        let lines = template.lines().map(|line| line.strip_suffix(own_mark).unwrap_or(line));
        let lines = lines.filter(|line| !line.ends_with("# quick") && !line.ends_with("# full"));
        let text: String = match self {
            Self::Full | Self::Quick => lines.map(|line| format!("{line}\n")).collect(),
            Self::Smoke => lines.filter(is_cheap).map(with_one_trial).collect(),
        };
        text.replace("seed = 1\n", &format!("seed = {seed}\nstream = {}\n", stream.number()))
    }
}

/// Whether a line of a spec is no grid, or a grid that takes a moment.
pub fn is_cheap(line: &&str) -> bool {
    let is_modelled = line.contains("phases") && !line.contains("combined");
    let is_small = ["impostor", "{ n = [100, 1000]", "{ n = [300, 1000, 3000]"];
    !line.starts_with("  {") || is_modelled || is_small.iter().any(|words| line.contains(words))
}

fn with_one_trial(line: &str) -> String {
    match line.split_once("trials = ") {
        Some((before, after)) => {
            format!("{before}trials = 1{}\n", after.trim_start_matches(char::is_numeric))
        }
        None => format!("{line}\n"),
    }
}
