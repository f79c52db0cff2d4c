//! A sparse matrix of chances, row by row.

#[derive(Default)]
pub(super) struct Rows {
    /// Where each row's entries end.
    ends: Vec<usize>,
    columns: Vec<u32>,
    chances: Vec<f64>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// Empties `row` into a new row, and adds up the entries that share a column.
    pub fn push(&mut self, row: &mut Vec<(u32, f64)>) {
        row.sort_by_key(|(column, _)| *column);
        for entries in row.chunk_by(|one, next| one.0 == next.0) {
            self.columns.push(entries[0].0);
            self.chances.push(entries.iter().map(|(_, chance)| chance).sum());
        }
        self.ends.push(self.columns.len());
        row.clear();
    }

    /// Each column, in ascending order, with its chance.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let places = row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row];
        let columns = self.columns[places.clone()].iter().map(|column| *column as usize);
        columns.zip(self.chances[places].iter().copied())
    }

    /// The transpose of the square part: columns beyond the last row are left out.
    pub fn transposed(&self) -> Self {
        let size = self.len();
        // Each entry starts as its row's start, and has moved on to its end once the row is filled.
        let mut ends = vec![0; size];
        for column in self.columns.iter().filter(|column| (**column as usize) < size) {
            ends[*column as usize] += 1;
        }
        let entries = ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let (mut columns, mut chances) = (vec![0; entries], vec![0.0; entries]);
        for row in 0..size {
            for (column, chance) in self.row(row).filter(|(column, _)| *column < size) {
                (columns[ends[column]], chances[ends[column]]) = (row as u32, chance);
                ends[column] += 1;
            }
        }
        Self { ends, columns, chances }
    }
}
