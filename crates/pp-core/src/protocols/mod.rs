//! The paper's three protocols and the baselines of its related work.
//!
//! To write a variant of the paper's protocols, start at [`Phased`].

mod acpd;
mod actions;
mod bits;
mod clock;
mod combined;
mod decision_check;
mod four_state;
mod named;
mod phased;
mod scfd;
mod skeleton;
mod three_state;

pub use acpd::{Acpd, AcpdActions};
pub use actions::{LeapableActions, Peer, PhaseActions, Rest};
pub use clock::Clock;
pub use combined::{Combined, CombinedNode};
pub use decision_check::Probes;
pub use four_state::{FourState, FourStateNode};
pub use phased::Phased;
pub use scfd::{Scfd, ScfdActions};
pub use skeleton::{Node, Registers};
pub use three_state::{OneWayThreeState, ThreeState};
