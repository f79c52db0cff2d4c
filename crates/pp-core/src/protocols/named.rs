//! Makes a struct around a [`Phased`](super::Phased) the same protocol under its own name.

macro_rules! forward_to_phased {
    ($name:ident, $actions:ident) => {
        const _: () = {
            use $crate::adversary::{Forgeable, Reply, Sight};
            use $crate::lull::{Encounter, Leapable, Lull};
            use $crate::protocols::{Node, Phased};
            use $crate::{Coins, Opinion, Protocol, Reading};

            impl Protocol for $name {
                type State = Node;

                const LULL_CLASSES: u8 = Phased::<$actions>::LULL_CLASSES;

                fn initial(&self, input: Opinion) -> Node {
                    self.0.initial(input)
                }

                #[inline]
                fn tick(&self, node: &mut Node, coins: &mut Coins) {
                    self.0.tick(node, coins);
                }

                #[inline]
                fn act(&self, u: Node, v: Node, coins: &mut Coins) -> (Node, Node) {
                    self.0.act(u, v, coins)
                }

                #[inline]
                fn read(&self, node: &Node) -> Reading {
                    self.0.read(node)
                }

                fn state_bits(&self) -> u32 {
                    self.0.state_bits()
                }

                #[inline]
                fn pack(&self, node: &Node) -> u128 {
                    self.0.pack(node)
                }

                #[inline]
                fn unpack(&self, word: u128) -> Node {
                    self.0.unpack(word)
                }

                #[inline]
                fn lull(&self, node: &Node) -> Lull {
                    self.0.lull(node)
                }

                fn encounter(&self, class: u8, partner: u8) -> Encounter {
                    self.0.encounter(class, partner)
                }

                #[inline]
                fn catch_up(&self, node: &mut Node, ticks: u32, seen: [u32; 2]) {
                    self.0.catch_up(node, ticks, seen);
                }
            }

            impl Leapable for $name {
                #[inline]
                fn acts_by_class(&self, ticked: &Node) -> bool {
                    self.0.acts_by_class(ticked)
                }
            }

            impl Forgeable for $name {
                #[inline]
                fn forge(&self, victim: &Node, reply: impl Fn(Sight) -> Reply) -> Option<Node> {
                    self.0.forge(victim, reply)
                }
            }
        };
    };
}
pub(super) use forward_to_phased;
