//! Where a panel's lines and markers go, so that no series hides another.

use super::pens::RADIUS;
use crate::plot::scene::Place;

/// Markers closer than this hide each other.
const TOO_CLOSE: f64 = 1.3 * RADIUS;
/// Between markers that are set side by side.
const PITCH: f64 = 2.5 * RADIUS;
/// Between the markers of a line that has too many points to mark each.
const STRIDE: f64 = 64.0;
/// A line needs no finer detail than this, a dot at 300 an inch.
const GRAIN: f64 = 0.24;

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub at: Place,
    pub is_shown: bool,
}

/// What had to be done to show every series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remedy {
    SideBySide,
    InTurns,
}

/// Moves markers that coincide side by side, between `left` and `right`. Where their neighbours
/// leave no room for that, they stay, and take turns to be shown. Lines are never moved.
pub fn separate(series: &mut [Vec<Mark>], (left, right): (f64, f64)) -> Vec<Remedy> {
    let (true_places, mut remedies) = (series.to_vec(), Vec::new());
    let mut turns = vec![0; series.len()];
    let heaps = heaps(&true_places);
    let mut in_the_clear = Vec::from_iter(series.iter().map(Vec::len));
    heaps.iter().flatten().for_each(|(row, _)| in_the_clear[*row] -= 1);
    for heap in heaps {
        let x = |(row, place): (usize, usize)| true_places[row].get(place).map(|it| it.at.0);
        let room = heap.iter().flat_map(|&(row, place)| {
            let neighbours = [place.wrapping_sub(1), place + 1].map(|other| x((row, other)));
            neighbours.into_iter().filter_map(move |other| Some((other? - x((row, place))?).abs()))
        });
        let width = PITCH * (heap.len() - 1) as f64;
        // A series of a few points, none of them in the clear, might never get its turn.
        let is_short = |&(row, _): &(usize, usize)| {
            in_the_clear[row] == 0 && true_places[row].len() <= heap.len()
        };
        if width + 1.5 * PITCH <= room.fold(right - left, f64::min) || heap.iter().any(is_short) {
            let middle = heap.iter().filter_map(|it| x(*it)).sum::<f64>() / heap.len() as f64;
            let start = (middle - width / 2.0).min(right - width - RADIUS).max(left + RADIUS);
            for (step, (row, place)) in heap.into_iter().enumerate() {
                series[row][place].at.0 = start + PITCH * step as f64;
            }
            remedies.push(Remedy::SideBySide);
        } else if let Some(&(next, _)) = heap.iter().min_by_key(|(row, _)| turns[*row]) {
            turns[next] += 1;
            heap.into_iter().for_each(|(row, place)| series[row][place].is_shown = row == next);
            remedies.push(Remedy::InTurns);
        }
    }
    remedies
}

/// The groups of markers that coincide, from the left, as (series, point), one of each series.
fn heaps(series: &[Vec<Mark>]) -> Vec<Vec<(usize, usize)>> {
    let at = |(row, place): (usize, usize)| series[row][place].at;
    let all = series
        .iter()
        .enumerate()
        .flat_map(|(row, marks)| (0..marks.len()).map(move |it| (row, it)));
    let mut all: Vec<_> = all.collect();
    all.sort_by(|p, q| at(*p).0.total_cmp(&at(*q).0));
    let mut heaps: Vec<Vec<(usize, usize)>> = Vec::new();
    for mark in all {
        let (x, y) = at(mark);
        let mut near = heaps.iter_mut().rev().take_while(|heap| x - at(heap[0]).0 < TOO_CLOSE);
        let takes_it = |heap: &&mut Vec<(usize, usize)>| {
            (at(heap[0]).1 - y).abs() < TOO_CLOSE && heap.iter().all(|other| other.0 != mark.0)
        };
        match near.find(takes_it) {
            Some(heap) => heap.push(mark),
            None => heaps.push(vec![mark]),
        }
    }
    heaps.retain(|heap| heap.len() > 1);
    heaps
}

/// A few places on a line for its markers. Line number `rank` of `count` has its own share of each
/// stride, so lines that coincide still show theirs.
pub fn staggered(line: &[Place], rank: usize, count: usize) -> Vec<Place> {
    let (Some(first), Some(last)) = (line.first(), line.last()) else { return Vec::new() };
    let strides = ((last.0 - first.0) / STRIDE).round().max(1.0);
    let on_line = |step: u32| {
        let share = (f64::from(step) + (rank as f64 + 0.5) / count as f64) / strides;
        let x = first.0 + share * (last.0 - first.0);
        match line.partition_point(|place| place.0 < x).min(line.len() - 1) {
            0 => *first,
            after => {
                let ((x0, y0), (x1, y1)) = (line[after - 1], line[after]);
                (x, y0 + (y1 - y0) * (x - x0) / (x1 - x0))
            }
        }
    };
    (0..strides as u32).map(on_line).collect()
}

/// The same line to the eye: of the points within one grain of x, the ends and the extremes.
pub fn thinned(line: &[Place]) -> Vec<Place> {
    let mut kept = Vec::new();
    for column in line.chunk_by(|p, q| (p.0 / GRAIN).floor() == (q.0 / GRAIN).floor()) {
        let by_height = |p: &usize, q: &usize| column[*p].1.total_cmp(&column[*q].1);
        let [low, high] =
            [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        let mut places = [0, low.unwrap_or(0), high.unwrap_or(0), column.len() - 1];
        places.sort_unstable();
        kept.extend(places.map(|place| column[place]));
    }
    kept.dedup();
    kept
}
