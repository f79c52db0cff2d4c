//! Statistics, figures and pages for the experiments of [`pp_lab`], and the paper's claims.
//!
//! Sweep a grid, read its numbers, and draw it:
//!
//! ```
//! use pp_lab::{Lab, Spec};
//! use pp_report::{Statistics, write_report};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let directory = folder.path();
//! let spec = "
//!     seed = 1
//!     protocol = 'three-state'
//!     n = 1000
//!     d = [2, 20, 200]
//!     trials = 100
//! ";
//! let lab = Lab::default();
//! let results = lab.sweep(&Spec::parse("leads", spec)?, directory)?;
//!
//! // A lead of 2 is little better than a coin, and one of 200 is safe.
//! assert!(results.samples[0].success().high < results.samples[2].success().low);
//!
//! write_report(&lab, results, &directory.join("report.html"))?;
//! assert!(directory.join("report-figures/success-d-1.svg").exists());
//! # Ok::<(), pp_lab::Failure>(())
//! ```
//!
//! The example `own_variant` does the same for a protocol of its own. [`Summary`] is the table of
//! `pp run`, and [`Reproduction`] tests the claims of Busch and Kowalski (arXiv:2105.07123).

// These serve the command line, and may change in any release.
#[doc(hidden)]
pub mod plot;
#[doc(hidden)]
pub mod trace;

mod report;
mod reproduce;
mod sample;
mod stats;
mod summary;
mod tally;

pub use plot::{FigureFormat, FigureOptions, Titles};
pub use report::{write_report, write_report_with};
pub use reproduce::{Reproduction, Size};
pub use sample::Statistics;
pub use stats::Estimate;
pub use summary::Summary;
