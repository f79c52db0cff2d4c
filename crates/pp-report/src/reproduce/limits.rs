//! The searches for the most faults that a protocol survives when every input is A.

use std::path::Path;

use pp_core::constants::Profile;
use pp_lab::{Found, Lab, Question, Request, Result, Stream, Vary};

use super::specs::Size;

/// ln n doubles from the first to the second.
pub const FAR_APART: [u64; 2] = [1_000_000_000, 1_000_000_000_000_000_000];
const EXACT_SIZE: u64 = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Acpd,
    /// The variant of the proof of Theorem 1.2.
    ScfdResolvingFirst,
    Combined,
    /// As its algorithm has it. A faulty node cancels Θ(D) holders before the first resolution.
    PlainScfd,
    /// The control: the variant with samples that grow as ln² n, and so see more faulty nodes.
    Oversampling,
}

#[derive(Clone, Copy)]
pub struct Search {
    pub subject: Subject,
    pub profile: Profile,
    pub n: u64,
    /// The relative width at which it stops.
    tolerance: f64,
}

pub fn searches(size: Size) -> Vec<Search> {
    use Subject::{Acpd, Combined, Oversampling, PlainScfd, ScfdResolvingFirst as Scfd};
    let [_, large] = FAR_APART;
    let (of_paper, of_practical, tolerance): (&[_], &[_], _) = match size {
        Size::Full => (
            &[Acpd, Scfd, Combined, PlainScfd, Oversampling],
            &[
                (Acpd, large),
                (Scfd, large),
                (Combined, large),
                (Acpd, EXACT_SIZE),
                (Scfd, EXACT_SIZE),
            ],
            0.002,
        ),
        Size::Quick => {
            (&[Acpd, Scfd, PlainScfd, Oversampling], &[(Acpd, large), (Scfd, large)], 0.01)
        }
        Size::Smoke => (&[Scfd, PlainScfd, Oversampling], &[], 0.2),
    };
    let of_paper = of_paper.iter().flat_map(|it| FAR_APART.map(|n| (*it, Profile::Paper, n)));
    let of_practical = of_practical.iter().map(|(it, n)| (*it, Profile::Practical, *n));
    let search = |(subject, profile, n)| Search { subject, profile, n, tolerance };
    of_paper.chain(of_practical).map(search).collect()
}

impl Subject {
    pub fn words(self) -> &'static str {
        match self {
            Self::ScfdResolvingFirst => "scfd resolving first",
            Self::PlainScfd => "scfd as printed",
            _ => self.protocol(),
        }
    }

    pub fn protocol(self) -> &'static str {
        match self {
            Self::Acpd => "acpd",
            Self::ScfdResolvingFirst | Self::PlainScfd | Self::Oversampling => "scfd",
            Self::Combined => "combined",
        }
    }
}

impl Search {
    pub fn is_exact(&self) -> bool {
        self.n == EXACT_SIZE
    }

    /// Of its sweep.
    pub fn name(&self) -> String {
        let kind = match self.subject {
            Subject::PlainScfd => "-printed",
            Subject::Oversampling => "-control",
            _ => "",
        };
        format!("limit-{}-{}-{:e}{kind}", self.subject.protocol(), self.profile.name(), self.n)
    }

    /// The largest f at which half of the trials are correct.
    pub fn run(&self, lab: &Lab, seed: u64, stream: Stream, directory: &Path) -> Result<Found> {
        let mut request = Request::new([
            ("protocol", self.subject.protocol()),
            ("profile", self.profile.name()),
            ("engine", if self.is_exact() { "auto" } else { "phases" }),
            ("n", &self.n.to_string()),
            ("d", "n"),
            ("stream", &stream.number().to_string()),
        ])?;
        let resolves_first =
            matches!(self.subject, Subject::ScfdResolvingFirst | Subject::Oversampling);
        let is_doubled = self.subject == Subject::Oversampling && self.n == FAR_APART[1];
        request.set.extend(is_doubled.then(|| "c_psi=3072".into()));
        request.set.extend(resolves_first.then(|| "resolve_first=true".into()));
        let mut question = Question::default();
        (question.vary, question.tolerance, question.seed) =
            (Vary::Faults, self.tolerance, Some(seed));
        // At these sizes success falls from all to none within the tolerance.
        question.most_trials = (!self.is_exact()).then_some(16);
        lab.threshold(&request, question, Some(directory))?.found
    }
}
