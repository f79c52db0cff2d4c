//! Lulls: how a protocol tells the engines which exchanges need no work.
//!
//! In a clocked protocol nearly every exchange only advances two counters. A *lull* is a stretch
//! of a node's coming exchanges in which its own clock triggers nothing. During it the node
//! belongs to one small *class*, and the two classes of a pair tell whether the exchange can do
//! more than tick and count. The packed engines then keep a class and a countdown per node in two
//! or four bytes, and open the full state only when a lull ends or a pair must act.
//!
//! A protocol opts in with [`Protocol::LULL_CLASSES`](crate::Protocol::LULL_CLASSES) and three
//! methods. Lulls never change a result: a shorter lull, or [`Encounter::Act`] where nothing
//! happens, only costs time. The `reference` engine ignores them, so comparing with it tests them.
//! Only protocols that end by [`Ending::AllFinished`](crate::Ending::AllFinished) use them, and a
//! node must not become finished inside a lull. Of two classes that act on each other the engines
//! watch the higher, so give the higher number to the one in which nodes spend less time.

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
