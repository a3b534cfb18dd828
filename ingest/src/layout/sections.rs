//! The titles that stand between a table's rows, such as spans over girders.
//!
//! The title next above a row is of the lowest level. Where titles follow each other, each is a level above the next,
//! and holds until another run of titles reaches up to it.

/// Plant, line and spool are as deep as a table goes.
const LEVELS: usize = 3;

/// These stand for columns, one for each level, the lowest first.
pub const COLUMNS: [u32; LEVELS] = [u32::MAX, u32::MAX - 1, u32::MAX - 2];

/// The level that a column stands for, if it is no real one.
pub fn level_of(column: u32) -> Option<usize> {
    COLUMNS.iter().position(|&own| own == column)
}

/// Sorts the levels from the highest down, and the real columns after them.
pub fn order_of(column: u32) -> u32 {
    column.wrapping_add(LEVELS as u32)
}

/// The titles that hold for the present row.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sections<T> {
    titles: [Option<T>; LEVELS],
    /// How many titles have come since the last row of data.
    run: usize,
}

impl<T: Copy> Sections<T> {
    pub fn pass_title(&mut self, title: T) {
        self.run = (self.run + 1).min(LEVELS);
        self.titles[..self.run].rotate_right(1);
        self.titles[0] = Some(title);
    }

    pub fn pass_data(&mut self) {
        self.run = 0;
    }

    pub fn title(&self, level: usize) -> Option<T> {
        self.titles[level]
    }
}
