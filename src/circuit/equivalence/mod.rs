//! Proves that two circuits compute the same, or finds an input on which they differ.
//!
//! Both go into one majority graph, where equal structure is shared. What is left is settled by
//! trying every input if there are few, and otherwise by SAT sweeping: inner nodes that simulate
//! alike are proven equal and merged, from the inputs up, so that each question stays small.
//!
//! It judges what resynthesis finds, and so must share no code with it.

mod miter;
mod query;
mod sweep;
#[cfg(test)]
mod tests;

use self::miter::Miter;
pub use self::query::Allowance;
use super::{CellId, Circuit, Library};

/// Trying every input is preferred up to this many evaluations of a gate on 64 patterns.
const MOST_ENUMERATED: u64 = 1 << 26;

#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub circuit: &'a Circuit,
    pub library: &'a Library,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    Equal,
    /// The cells of the pair `at` differ when the loads of each pair see these `values`. The first
    /// of the two is then `first`.
    Different {
        at: usize,
        first: bool,
        values: Vec<bool>,
    },
    /// The allowance ran out.
    Unfinished,
}

/// Whether the two cells of every pair compute the same.
///
/// The loads of a pair see one free variable in both circuits. So inputs and outputs are pairs,
/// as are registers, which compute their next values. Any other pair cuts the circuits apart: if all pairs agree, the uncut circuits do too.
pub fn prove(sides: [Side; 2], pairs: &[[CellId; 2]], allowance: &mut Allowance) -> Proof {
    let mut miter = Miter::new(sides, pairs);
    let mut round = 0;
    loop {
        miter = miter.pruned();
        if miter.claims.is_empty() {
            return Proof::Equal;
        }
        let support = miter.support();
        let words = 1u64.checked_shl(support.len().saturating_sub(6) as u32).unwrap_or(u64::MAX);
        let outcome = if words.saturating_mul(miter.gates.len() as u64 + 1) <= MOST_ENUMERATED {
            enumerate(&miter, &support, words).map(|()| Miter::default())
        } else if allowance.is_spent() {
            return Proof::Unfinished;
        } else {
            sweep::sweep(&miter, round, allowance)
        };
        match outcome {
            Ok(rest) => miter = rest,
            Err(miter::Refutation { at, first, mut values }) => {
                values.truncate(pairs.len());
                return Proof::Different { at, first, values };
            }
        }
        round += 1;
    }
}

/// Tries every value of the variables in `support`, which takes so many `words` of 64 patterns.
fn enumerate(miter: &Miter, support: &[usize], words: u64) -> Result<(), miter::Refutation> {
    let mut values = vec![0; miter.nodes()];
    for (place, &node) in support.iter().enumerate().take(6) {
        values[node] = (0..64).fold(0, |word, bit| word | (bit >> place & 1) << bit);
    }
    for word in 0..words {
        for (place, &node) in support.iter().skip(6).enumerate() {
            values[node] = (word >> place & 1).wrapping_neg();
        }
        miter.simulate(&mut values)?;
    }
    Ok(())
}
