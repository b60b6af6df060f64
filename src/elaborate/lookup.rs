//! From the name that a user gives to a wire.

use crate::circuit::{CellId, NetId};
use crate::elaborate::Netlist;
use crate::spelling::nearest;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum UnknownNet {
    #[error("there is no net `{0}`")]
    Missing(String),
    #[error("there is no net `{name}`; did you mean `{nearest}`?")]
    Misspelt { name: String, nearest: String },
    #[error("`{name}` is a vector; name one bit, such as `{bit}`")]
    Vector { name: String, bit: String },
    #[error("no cell drives `{0}`")]
    Undriven(String),
}

impl Netlist {
    pub fn driver_named(&self, name: &str) -> Result<CellId, UnknownNet> {
        self.net_named(name).map(|net| self.graph.driver(net))
    }

    /// The net called `n` or `bus[3]`. A backslash tells `\bus[3]` from that bit.
    pub fn net_named(&self, name: &str) -> Result<NetId, UnknownNet> {
        let symbol = |name: &str| self.symbol_named.get(name).map(|&id| &self.symbols[id]);
        let bit = || {
            let (vector, index) = name.strip_suffix(']')?.rsplit_once('[')?;
            let index = index.parse().ok()?;
            symbol(vector)?.wires().find(|&wire| self.wires[wire].bit == Some(index))
        };
        let whole = symbol(name).or_else(|| symbol(name.strip_prefix('\\')?.trim_end()));
        let wire = match (bit(), whole) {
            (Some(wire), _) => wire,
            (None, Some(symbol)) if symbol.width() == 1 => symbol.first_wire,
            (None, Some(vector)) => {
                let bit = self.wire_name(vector.first_wire);
                return Err(UnknownNet::Vector { name: name.into(), bit });
            }
            (None, None) => {
                return Err(match nearest(name, self.symbols.iter().map(|it| it.name.as_str())) {
                    Some(nearest) => {
                        UnknownNet::Misspelt { name: name.into(), nearest: nearest.into() }
                    }
                    None => UnknownNet::Missing(name.into()),
                });
            }
        };
        self.wires[wire].value.net().ok_or_else(|| UnknownNet::Undriven(name.into()))
    }
}
