//! The result of optimizing.

use std::sync::Arc;
use std::{fmt, io};

use super::{Error, Figures};
use crate::circuit::{CellId, NetId};
use crate::elaborate::Netlist;
use crate::emit::{self, Extras, WholeNetlist};
use crate::engine::{self, Loaded};
use crate::optimize::End;

/// A legal netlist for a design, which has passed a check that is independent of the optimizer.
pub struct Optimized {
    pub(super) source: Arc<Loaded>,
    pub(super) result: engine::Optimized,
    pub(super) before: Option<emit::Figures>,
    pub(super) note: Option<String>,
}

/// One chain of buffers in a net's tree, with the splitter or the load that it ends in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    parent: Option<usize>,
    buffers: u32,
    level: u32,
    load: Option<String>,
}

impl Optimized {
    /// Those of the netlist that is written.
    pub fn figures(&self) -> Figures {
        Figures(self.result.figures)
    }

    /// After resynthesis, those that the old gates would have had, unless they cannot meet the rules.
    pub fn figures_before(&self) -> Option<Figures> {
        self.before.map(Figures)
    }

    /// Why resynthesis fell back to an earlier, proven circuit, if it did.
    pub fn fallback_reason(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// No legal netlist of the result's gates has fewer buffers and splitters.
    pub fn lower_bound(&self) -> u64 {
        self.result.lower_bound
    }

    /// Whether the time limit or a cancellation stopped the search.
    pub fn was_cut_short(&self) -> bool {
        self.result.cut_short
    }

    /// The net of each input and gate, with its level. Its phase is that modulo `phases`.
    pub fn levels(&self) -> impl Iterator<Item = (String, u32)> {
        let logic = self.logic();
        logic.graph.nets().map(|net| (logic.net_name(net), self.level_of(logic.graph.driver(net))))
    }

    /// The level of the cell that drives `net`, which is named as in `n7` or `sum[3]`.
    pub fn level(&self, net: &str) -> Result<u32, Error> {
        Ok(self.level_of(self.logic().graph.driver(self.net(net)?)))
    }

    /// The buffers and splitters between `net` and its loads, each branch after its parent.
    ///
    /// ```
    /// let text = "module top(input a, b, output y, z); assign y = a & b, z = a; endmodule";
    /// let optimized = aqfp_lsp::Design::parse("top.v", text)?.optimize(&Default::default())?;
    /// let tree = optimized.tree("a")?;
    /// assert_eq!((tree[0].load(), tree[0].level()), (None, 1));
    /// let to_z = tree.iter().find(|branch| branch.load() == Some("z")).unwrap();
    /// assert_eq!((to_z.parent(), to_z.buffers(), to_z.level()), (Some(0), 1, 3));
    /// # Ok::<(), aqfp_lsp::Error>(())
    /// ```
    pub fn tree(&self, net: &str) -> Result<Vec<Branch>, Error> {
        let (logic, skeleton, net) = (self.logic(), &self.result.skeleton, self.net(net)?);
        let levels = skeleton.end_levels(&logic.graph, net);
        let branches = skeleton.plan.tree(net).iter().zip(levels).map(|(branch, level)| Branch {
            parent: branch.parent.map(|parent| parent as usize),
            buffers: branch.buffers,
            level: level.0,
            load: match branch.end {
                End::Splitter => None,
                End::Load(load) => Some(logic.cell_name(logic.graph.reader(load))),
            },
        });
        Ok(branches.collect())
    }

    /// Writes the Verilog that `aqfp optimize -o` would, once it has been read back and checked.
    pub fn write(&self, out: impl io::Write) -> Result<(), Error> {
        let whole = self.whole()?;
        let mut out = io::BufWriter::new(out);
        whole.write(&mut out).and_then(|()| io::Write::flush(&mut out)).map_err(Error::new)
    }

    /// A self-checking Verilog test bench for the netlist, like `aqfp optimize --testbench`.
    ///
    /// Fails unless the style is [`Style::Clocked`](super::Style::Clocked).
    pub fn testbench(&self) -> Result<String, Error> {
        self.whole()?.testbench().map_err(Error::new)
    }

    /// Like [`Self::write`], into a string.
    pub fn to_verilog(&self) -> Result<String, Error> {
        let mut bytes = Vec::new();
        self.write(&mut bytes)?;
        String::from_utf8(bytes).map_err(Error::new)
    }

    fn whole(&self) -> Result<WholeNetlist<'_>, Error> {
        let extras = Extras { levels: false, definitions: true };
        self.source.text_of(&self.result, extras).map_err(Error::new)
    }

    fn logic(&self) -> &Netlist {
        &self.result.logic
    }

    fn level_of(&self, cell: CellId) -> u32 {
        self.result.skeleton.level(cell).0
    }

    fn net(&self, name: &str) -> Result<NetId, Error> {
        self.logic().net_named(name).map_err(Error::new)
    }
}

impl fmt::Debug for Optimized {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Optimized");
        fields.field("figures", &self.result.figures).field("lower_bound", &self.lower_bound());
        fields.finish_non_exhaustive()
    }
}

impl Branch {
    /// The index of the branch whose splitter feeds this one; none if the net's driver does.
    pub fn parent(&self) -> Option<usize> {
        self.parent
    }

    /// The length of the chain.
    pub fn buffers(&self) -> u32 {
        self.buffers
    }

    /// The level of the splitter or the load at its end.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// The gate or output at its end; none for a splitter.
    pub fn load(&self) -> Option<&str> {
        self.load.as_deref()
    }
}
