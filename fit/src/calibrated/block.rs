//! Hypotheses are worked on a block at a time, one to a vector lane.

use remlife_numerics::{Lanes, Real};

/// Few enough for a formula's terms to stay in the processor's registers.
pub const BLOCK: usize = 8;
pub type Block = Lanes<BLOCK>;

/// One number of each item. Lanes beyond the items repeat the first.
#[inline(always)]
pub fn gather<T>(items: &[T], number: impl Fn(&T) -> f64) -> Block {
    Block::from_fn(|lane| number(items.get(lane).unwrap_or(&items[0])))
}

#[inline(always)]
pub fn dot(a: &[Block], b: &[Block]) -> Block {
    let mut sum = Block::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum += a * b;
    }
    sum
}
