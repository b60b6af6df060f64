//! Names for added wires and instances that nothing in the module has yet.
//!
//! What is added to the net `n7` is called `n7_w1` (a wire), `n7_b1` (a buffer), `n7_s1` (a
//! splitter) or `n7_g1` (a gate). Numbers are handed out in runs, so no name needs to be stored.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::elaborate::{Netlist, SymbolId};

/// A net's name is cut to this, since it is repeated for each cell of the tree.
const LONGEST_STEM: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Names {
    stems: FxHashMap<SmolStr, Numbers>,
}

#[derive(Clone, Debug, Default)]
struct Numbers {
    in_text: BTreeSet<u64>,
    last_given: u64,
}

/// A run of unused names, counted from 0. They are plain identifiers.
#[derive(Clone, Debug)]
pub struct Series {
    stem: SmolStr,
    first: u64,
}

impl Names {
    /// Avoids the netlist's nets and cell instances.
    pub fn new(netlist: &Netlist) -> Self {
        Self::avoiding(netlist, netlist.symbols.indices())
    }

    /// For a rewritten netlist, in which the wires of dropped cells are free again.
    pub(super) fn avoiding(netlist: &Netlist, symbols: impl Iterator<Item = SymbolId>) -> Self {
        let mut names = Self::default();
        let instances = netlist.map.origins.iter().map(|origin| &origin.instance);
        instances.filter(|name| !name.is_empty()).for_each(|name| names.reserve(name));
        symbols.for_each(|symbol| names.reserve(&netlist.symbols[symbol].name));
        names
    }

    /// Avoids one more name, such as that of a parameter or of a submodule's instance.
    pub fn reserve(&mut self, name: &str) {
        if let Some((stem, suffix)) = name.rsplit_once('_')
            && let Some(Ok(number)) = suffix.strip_prefix(['w', 'b', 's', 'g']).map(str::parse)
        {
            self.stems.entry(stem.into()).or_default().in_text.insert(number);
        }
    }

    /// `count` numbers for what is added to the net called `net`.
    pub fn take(&mut self, net: &str, count: u64) -> Series {
        let stem = stem(net);
        let numbers = self.stems.entry(stem.clone()).or_default();
        let mut first = numbers.last_given + 1;
        while let Some(taken) = numbers.in_text.range(first..first + count).next_back() {
            first = taken + 1;
        }
        numbers.last_given = first + count - 1;
        Series { stem, first }
    }
}

impl Series {
    pub fn wire(&self, index: u64) -> Name<'_> {
        Name(self, 'w', index)
    }

    /// Of a buffer, or of a splitter.
    pub fn repeater(&self, index: u64, splits: bool) -> Name<'_> {
        Name(self, if splits { 's' } else { 'b' }, index)
    }

    pub fn gate(&self) -> Name<'_> {
        Name(self, 'g', 0)
    }
}

pub struct Name<'a>(&'a Series, char, u64);

impl Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(series, kind, index) = self;
        write!(formatter, "{}_{kind}{}", series.stem, series.first + index)
    }
}

/// `bus[3]` gives `bus_3`.
fn stem(net: &str) -> SmolStr {
    let net = net.strip_suffix(']').unwrap_or(net);
    let prefix = net.starts_with(|letter: char| letter.is_ascii_digit()).then_some('n');
    let letters =
        net.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' });
    prefix.into_iter().chain(letters).take(LONGEST_STEM).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_avoid_the_text_and_each_other() {
        let mut names = Names::default();
        ["bus_3_s2", "bus_3_w5", "bus_3_7"].into_iter().for_each(|name| names.reserve(name));
        assert_eq!(names.take("bus[3]", 3).wire(0).to_string(), "bus_3_w6");
        assert_eq!(names.take("bus.3", 2).repeater(1, false).to_string(), "bus_3_b10");
        assert_eq!(names.take("1é", 1).gate().to_string(), "n1__g1");
    }
}
