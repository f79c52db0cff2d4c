//! The flag that says what `solve` counts as a success, and what `optimal` plays against.

use clap::builder::PossibleValuesParser;
use pp_lab::Request;

#[derive(Debug, clap::Args)]
pub struct CriterionArgs {
    /// What counts as a success, and so what --strategy optimal works against: every honest node is
    /// right (with --until: the condition is reached), or most are [default: all]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["all", "plurality"]))]
    pub criterion: Option<String>,
}

impl CriterionArgs {
    pub fn added_to(&self, mut request: Request) -> Request {
        request.criterion.clone_from(&self.criterion);
        request
    }
}
