//! The paper's three protocols and the two baselines of its related work.

mod acpd;
mod bits;
mod clock;
mod combined;
mod decision_check;
mod four_state;
mod scfd;
mod skeleton;
mod three_state;

pub use acpd::Acpd;
pub use clock::Clock;
pub use combined::{Combined, CombinedNode};
pub use decision_check::Probes;
pub use four_state::{FourState, FourStateNode};
pub use scfd::Scfd;
pub use skeleton::{Node, Registers};
pub use three_state::ThreeState;
