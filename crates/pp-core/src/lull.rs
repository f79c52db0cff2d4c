//! Lulls: how a protocol tells the engines which exchanges need no work.
//!
//! In a clocked protocol nearly every exchange only advances two counters. A *lull* is a stretch
//! of a node's coming exchanges in which its own clock triggers nothing. During it the node
//! belongs to one small *class*, and the two classes of a pair tell whether the exchange can do
//! more than tick and count. The packed engines then keep a class and a countdown per node in two
//! or four bytes, and open the full state only when a lull ends or a pair must act.
//!
//! A protocol opts in with [`Protocol::LULL_CLASSES`] and three methods.
//! Lulls never change a result: a shorter lull, or [`Encounter::Act`] where nothing
//! happens, only costs time. The `reference` engine ignores them, so comparing with it tests them.
//! Only protocols that end by [`Ending::AllFinished`](crate::Ending::AllFinished) use them, and a
//! node must not become finished inside a lull. Of two classes that act on each other the engines
//! watch the higher, so give the higher number to the one in which nodes spend less time.
//!
//! A protocol that is also [`Leapable`] can run on the `leaps` engine, which does not visit the
//! exchanges inside lulls at all.

use crate::Protocol;

/// A stretch of a node's coming exchanges in which its own clock triggers nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lull {
    /// The node's class throughout the lull.
    pub class: u8,
    /// How many of the node's exchanges the lull lasts.
    pub exchanges: u32,
}

impl Lull {
    /// A lull of this class and length.
    #[inline]
    pub const fn new(class: u8, exchanges: u32) -> Self {
        Self { class, exchanges }
    }
}

/// What one exchange in a lull can do to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encounter {
    /// The node only ticks.
    Tick,
    /// The node ticks and adds one to its first count.
    CountFirst,
    /// The node ticks and adds one to its second count.
    CountSecond,
    /// The node may change in some other way, so the exchange must run in full.
    Act,
}

/// A protocol whose nodes may be given the exchanges of a lull late, and many at once.
///
/// The `leaps` engine runs a node's exchanges while its partner's clock and counts are out of date.
/// Implementing this trait promises that this changes nothing:
///
/// 1. **A partner's place in its lull does not show.** What a node becomes in an exchange is the
///    same wherever its partner stands within one lull, whatever that partner has counted.
/// 2. **No state does more than a class.** Whatever state a partner has or forges, a node in its
///    lull only ticks if its class always [ticks](Encounter::Tick), and at most counts if its class
///    is never [acted on](Encounter::Act).
/// 3. **Being acted on commutes with ticking.** A node that is acted on inside its lull ends up the
///    same whether the lull's other ticks come before or after.
/// 4. **Being acted on calms a node.** It does not finish, its new lull lasts at least as long as
///    what was left of the old one, and it keeps its class or joins an *inert* one: a class that
///    always ticks, and that makes no class act, except perhaps one that counts.
///
/// So an [`Encounter::Act`] where nothing happens, which elsewhere only costs time, can here make a
/// class no longer inert. Classes that both count and are acted on need not keep 3 and 4. The engine checks 4 as it runs,
/// and fails the trial if it is broken. It cannot check the others: compare with `serial`.
pub trait Leapable: Protocol {
    /// Whether the exchange in which a node has just ticked to `ticked` goes as if it were inside
    /// the lull that begins there: as [`encounter`](Protocol::encounter) says, for both ends.
    ///
    /// That holds for most exchanges that merely open a phase, and the engine then need not look
    /// the partner up. If the node counts in it, [`catch_up`](Protocol::catch_up) is later given
    /// that count with the lull's own. `false` is always right, and only slower.
    fn acts_by_class(&self, _ticked: &Self::State) -> bool {
        false
    }
}
