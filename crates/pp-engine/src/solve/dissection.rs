//! The order of elimination: nested dissection (George 1973), with breadth-first levels as cuts.
//!
//! A part is cut in two by a small set of configurations, which is eliminated after both halves.
//! The halves then never touch, so on a lattice of N configurations in two dimensions the work is
//! of the order of N^1.5, where a band would take N².

use super::absorbing::Absorbing;
use super::answer::Unsolved;
use super::meter::Meter;
use super::rows::Rows;
use super::size::{DISSECTING, ELIMINATING};

/// A part this small is eliminated whole.
const LEAF: usize = 16;
/// The mark of a configuration that has its place in the order.
const PLACED: u32 = u32::MAX;

/// Configurations that are eliminated together, after those of its children.
pub(super) struct Front {
    /// They have consecutive places in the order.
    pub own: Vec<u32>,
    /// The places of the later configurations that they lead to or come from, in ascending order.
    pub boundary: Vec<u32>,
    pub children: Vec<Front>,
}

pub(super) struct Dissection {
    /// Its one configuration is the start.
    pub root: Front,
    /// Each configuration's place in the order.
    pub places: Vec<u32>,
    /// The transpose of the chain's rows.
    pub sources: Rows,
    /// The columns of a front besides its configurations: the verdicts, and the time.
    pub extra: usize,
}

impl Dissection {
    /// The chain's start must be transient.
    pub fn new(chain: &Absorbing, meter: &Meter) -> Result<Self, Unsolved> {
        let (sources, size) = (chain.rows.transposed(), chain.rows.len());
        let graph = Graph::new(&chain.rows, &sources);
        let mut cutter = Cutter {
            graph,
            marks: vec![0; size],
            mark: 0,
            places: vec![PLACED; size],
            placed: 0,
            meter,
        };
        cutter.marks[chain.start] = PLACED;
        let children = cutter.parts(&Vec::from_iter(0..size as u32))?;
        let mut root = cutter.front(vec![chain.start as u32], children);
        root.find_boundary(&cutter.graph, &cutter.places);
        Ok(Self { root, places: cutter.places, sources, extra: chain.verdicts.len() + 1 })
    }

    pub fn nanoseconds(&self) -> f64 {
        DISSECTING * self.sources.entries() as f64 + self.root.total_nanoseconds(self.extra)
    }

    /// The most that the fronts take at once, however many threads there are.
    pub fn bytes(&self) -> f64 {
        self.root.peak_bytes(self.extra)
    }
}

impl Front {
    fn find_boundary(&mut self, graph: &Graph, places: &[u32]) {
        self.children.iter_mut().for_each(|child| child.find_boundary(graph, places));
        let last = self.own.last().map_or(0, |own| places[*own as usize]);
        let near = self.own.iter().flat_map(|own| graph.near(*own)).map(|it| places[*it as usize]);
        let inherited = self.children.iter().flat_map(|child| child.boundary.iter().copied());
        self.boundary = near.chain(inherited).filter(|place| *place > last).collect();
        self.boundary.sort_unstable();
        self.boundary.dedup();
        self.boundary.shrink_to_fit();
    }

    fn total_nanoseconds(&self, extra: usize) -> f64 {
        let cube = |side: usize| (side as f64).powi(3) / 3.0;
        let left = self.boundary.len() + extra;
        let below = self.children.iter().map(|child| child.total_nanoseconds(extra));
        ELIMINATING * (cube(left + self.own.len()) - cube(left)) + below.sum::<f64>()
    }

    fn peak_bytes(&self, extra: usize) -> f64 {
        let bytes = |side: usize| 8.0 * side as f64 * (side + extra) as f64;
        let handed_up: f64 = self.children.iter().map(|it| bytes(it.boundary.len())).sum();
        let below: f64 = self.children.iter().map(|child| child.peak_bytes(extra)).sum();
        below.max(handed_up + bytes(self.own.len() + self.boundary.len()))
    }
}

/// The moves among transient configurations, without their directions.
struct Graph {
    starts: Vec<usize>,
    near: Vec<u32>,
}

impl Graph {
    fn new(rows: &Rows, sources: &Rows) -> Self {
        let (mut starts, mut near) = (vec![0], Vec::with_capacity(2 * sources.entries()));
        for row in 0..rows.len() {
            let both = rows.row(row).chain(sources.row(row));
            near.extend(both.filter(|(other, _)| *other < rows.len()).map(|it| it.0 as u32));
            starts.push(near.len());
        }
        Self { starts, near }
    }

    fn near(&self, configuration: u32) -> &[u32] {
        &self.near[self.starts[configuration as usize]..self.starts[configuration as usize + 1]]
    }
}

struct Cutter<'a> {
    graph: Graph,
    /// The latest search that came by each configuration.
    marks: Vec<u32>,
    mark: u32,
    places: Vec<u32>,
    placed: u32,
    meter: &'a Meter,
}

impl Cutter<'_> {
    /// Cuts each connected part of these configurations. Placed ones wall the parts in.
    fn parts(&mut self, configurations: &[u32]) -> Result<Vec<Front>, Unsolved> {
        let mut fronts = Vec::new();
        for &first in configurations {
            if self.marks[first as usize] != PLACED {
                fronts.push(self.cut(first)?);
            }
        }
        Ok(fronts)
    }

    fn cut(&mut self, first: u32) -> Result<Front, Unsolved> {
        self.meter.count(0.0)?;
        let (part, _) = self.levels(first);
        if part.len() <= LEAF {
            return Ok(self.front(part, Vec::new()));
        }
        // From a far corner the levels are many, and so they are thin.
        let (part, starts) = self.levels(part[part.len() - 1]);
        let size = part.len();
        let is_even = |level: &&[usize]| 3 * level[0].max(size - level[1]) <= 2 * size;
        let cost = |level: &[usize]| {
            (level[1] - level[0]) as f64 / ((level[0] + 1) as f64 * (size - level[1] + 1) as f64)
        };
        let best = starts.windows(2).filter(is_even).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        let cut = best.map_or(&part[..], |level| &part[level[0]..level[1]]).to_vec();
        cut.iter().for_each(|configuration| self.marks[*configuration as usize] = PLACED);
        let children = self.parts(&part)?;
        Ok(self.front(cut, children))
    }

    /// The connected part around `first` in breadth-first order, and where each level starts.
    fn levels(&mut self, first: u32) -> (Vec<u32>, Vec<usize>) {
        self.mark += 1;
        self.marks[first as usize] = self.mark;
        let (mut part, mut starts, mut start) = (vec![first], vec![0], 0);
        while start < part.len() {
            let end = part.len();
            for place in start..end {
                for &near in self.graph.near(part[place]) {
                    if self.marks[near as usize] < self.mark {
                        self.marks[near as usize] = self.mark;
                        part.push(near);
                    }
                }
            }
            starts.push(end);
            start = end;
        }
        (part, starts)
    }

    fn front(&mut self, own: Vec<u32>, children: Vec<Front>) -> Front {
        for configuration in own.iter().map(|it| *it as usize) {
            (self.marks[configuration], self.places[configuration]) = (PLACED, self.placed);
            self.placed += 1;
        }
        Front { own, boundary: Vec::new(), children }
    }
}
