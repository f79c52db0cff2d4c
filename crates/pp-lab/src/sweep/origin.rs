//! The stream and the seed that all trials of a directory share.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub stream: u32,
    pub seed: u64,
}
