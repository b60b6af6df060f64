//! From a plan to edits of the user's own Verilog.
//!
//! A [`Change`] holds the circuit to reach (`wiring`). `rewiring` decides which names to replace
//! and which statements to write again, `writer` makes the edits, and `verify` reads them back.

mod comment;
mod conventions;
mod declarations;
mod patch;
mod printer;
mod rewiring;
mod signs;
#[cfg(test)]
mod tests;
mod verify;
mod wiring;
mod writer;

use index_vec::IndexSlice;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;
use text_size::TextSize;

pub use self::comment::set_clock;
pub use self::conventions::Conventions;
use self::declarations::Places;
use self::patch::Patch;
pub use self::patch::{Edit, apply, difference};
use self::rewiring::Rewiring;
use self::verify::Promise;
use self::wiring::Wiring;
use self::writer::Writer;
use super::Style;
use crate::circuit::{CellId, Circuit, Library, NetId};
use crate::diagnostic::Span;
use crate::elaborate::{
    Branch, Design, InstanceOutline, Netlist, Occurrence, Seal, StatementId, Stripped,
};
use crate::optimize::Plan;
use crate::sources::File;
use crate::syntax::verilog::{Lexer, TokenKind, escape, identifier};
use crate::technology::Technology;

/// The most cells that one edit adds, about 6 MB of text.
pub const MOST_ADDED_CELLS: u64 = 100_000;

/// One module without errors, in the Verilog text that it was read from.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub text: &'a str,
    /// Those that `text` holds. The module is in the first, and only that is edited.
    pub files: &'a [File],
    pub design: &'a Design,
    pub library: &'a Library,
    pub technology: &'a Technology,
    pub netlist: &'a Netlist,
}

impl Subject<'_> {
    /// Its plan is for the default values, and so is any statement that an edit writes out.
    pub fn has_other_parameter_values(self) -> bool {
        let is_instance = |it: &&InstanceOutline| it.type_name == self.netlist.name;
        self.design.instances.iter().filter(is_instance).any(|it| it.sets_parameters)
    }

    /// Whether the netlist has ports where the text has registers.
    pub fn has_cut_registers(self) -> bool {
        let mut uncut = self.design.uncut.iter().flatten();
        uncut.any(|it| it.map.span == self.netlist.map.span && !it.graph.registers().is_empty())
    }

    fn is_top(self) -> bool {
        self.design.top_netlist().is_some_and(|top| top.map.span == self.netlist.map.span)
    }

    /// The branches that hold a part of the module, but not all of it.
    fn branches(self) -> impl Iterator<Item = Branch> {
        let module = self.netlist.map.span;
        let splits =
            move |it: &Branch| it.span.intersect(module).is_some_and(|part| part != module);
        self.design.branches.iter().copied().filter(splits)
    }

    fn is_conditional(self, span: Span) -> bool {
        self.branches().any(|branch| branch.span.intersect(span).is_some())
    }
}

/// The files that form a design with the subject's, whether or not they were read with it.
pub trait Outside {
    /// Whether a module there has an instance of the subject.
    fn uses_subject(&self) -> bool;

    /// Whether the cell `name` is defined there. It is refused unless it has these `pins`, in order.
    fn defines_cell(&self, name: &str, pins: &[SmolStr]) -> Result<bool, Refusal>;
}

/// For a text that stands alone.
pub struct Alone;

impl Outside for Alone {
    fn uses_subject(&self) -> bool {
        false
    }

    fn defines_cell(&self, _: &str, _: &[SmolStr]) -> Result<bool, Refusal> {
        Ok(false)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "an instance sets this module's parameters, and the edit would hold only for their \
         defaults; act on the module that has the instance"
    )]
    ParametersAreSet,
    #[error(
        "the macro `{0}` has other values under other conditions, and the edit would hold only for \
         the present one; create the result as a file, or run `aqfp optimize`"
    )]
    MacroVaries(SmolStr),
    #[error("the module `{0}` is not the library cell of that name; rename it")]
    CellNameTaken(SmolStr),
    #[error(
        "{1} defines `{0}` with other pins or another function than the added cells have; rename \
         it, or run `aqfp optimize` on the whole design"
    )]
    CellDiffers(SmolStr, String),
    #[error(
        "{0} cells are more than an editor can take, the limit being {MOST_ADDED_CELLS}; \
         run `aqfp optimize FILE -o OUT` instead"
    )]
    TooLarge(u64),
    #[error(
        "an `aqfp_level` would pass to an added cell; put it on a wire that only the gate drives"
    )]
    PinWouldMove,
    #[error(
        "a compiler directive or an initialized port is in the way; run `aqfp optimize` instead"
    )]
    Unwritable,
    #[error(
        "the edit would have to change {0}; create the result as a file, or run `aqfp optimize`"
    )]
    Sealed(Seal),
    #[error(
        "with `registers=ports` the result has other ports than this text; create it as a file"
    )]
    RegistersAreCut,
    #[error("an undeclared net belongs to the generate block that it is in; declare it there")]
    InGenerateBlock,
    #[error("the edit would take out `{0}`, which a generate arm that is not taken names")]
    NamedInOtherArm(SmolStr),
    #[error("the written clocks do not suit the settings; write the clocked netlist anew instead")]
    OtherClocks,
    #[error("the edit was withheld because {0}; please report this with the file")]
    Unsound(String),
}

/// A change to the cells of one module.
pub struct Change<'a> {
    conventions: Conventions<'a>,
    wiring: Wiring<'a>,
    promise: Promise,
}

impl<'a> Change<'a> {
    fn new(subject: Subject<'a>, promise: Promise) -> Self {
        let (conventions, wiring) = (Conventions::new(subject), Wiring::new(subject.netlist));
        Self { conventions, wiring, promise }
    }

    /// Inserts the planned trees of `nets`, each named once.
    pub fn insert_trees(
        subject: Subject<'a>,
        plan: &Plan,
        nets: &[NetId],
    ) -> Result<Self, Refusal> {
        check_size(nets.iter().map(|&net| plan.tree_cells(net)).sum())?;
        let mut change = Self::new(subject, Promise::Complete(nets.to_vec()));
        change.wiring.levels = plan.levels().iter().copied().map(Some).collect();
        for &net in nets {
            change.wiring.add_tree(plan, net, change.conventions.style_around(net));
        }
        Ok(change)
    }

    /// Inserts every planned tree, and records the rules that the result is built for.
    pub fn insert_all(subject: Subject<'a>, plan: &Plan) -> Result<Self, Refusal> {
        let nets: Vec<NetId> = subject.netlist.graph.nets().collect();
        let promise = Promise::Legal { step_cycles: plan.timing().step_cycles() };
        Ok(Self { promise, ..Self::insert_trees(subject, plan, &nets)? })
    }

    /// Replaces the written buffers and splitters by those of `plan`, which is for `stripped`.
    pub fn reoptimize(
        subject: Subject<'a>,
        stripped: &Stripped,
        plan: &Plan,
    ) -> Result<Self, Refusal> {
        check_size(plan.added_cells())?;
        let step_cycles = plan.timing().step_cycles();
        let mut change = Self::new(subject, Promise::Legal { step_cycles });
        let style = |net| change.conventions.style_around(net);
        change.wiring.become_stripped(stripped, Some(plan), style);
        Ok(change)
    }

    /// Puts `logic`, which has been proven equal, in place of the module's cells. `survivors` gives
    /// the written cell that each of its cells stands for. With `keeps_buffers`, a connection that
    /// `logic` still has keeps the buffers and inverters on it.
    pub fn replace_logic(
        subject: Subject<'a>,
        logic: &Circuit,
        survivors: &IndexSlice<CellId, [Option<CellId>]>,
        keeps_buffers: bool,
    ) -> Self {
        let mut registers = logic.graph.registers().to_vec();
        registers.sort_by_key(|&it| survivors[it].map(|old| &subject.netlist.map[old].instance));
        let mut change = Self::new(subject, Promise::Logic(logic.fingerprints_with(&registers)));
        change.wiring.become_logic(logic, survivors, change.conventions.style, keeps_buffers);
        change
    }

    /// Takes out every buffer, splitter and inverter that the logic can do without.
    pub fn strip(subject: Subject<'a>) -> Self {
        let mut change = Self::new(subject, Promise::Nothing);
        let style = change.conventions.style;
        let stripped = subject.netlist.strip(style == Style::Cells);
        change.wiring.become_stripped(&stripped, None, |_| style);
        change
    }

    /// Takes out one buffer, and connects its loads to its source.
    pub fn bypass(subject: Subject<'a>, buffer: CellId) -> Self {
        let mut change = Self::new(subject, Promise::Nothing);
        change.wiring.bypass(buffer);
        change
    }

    /// Takes out cells that only others among them read.
    pub fn remove(subject: Subject<'a>, cells: &[CellId]) -> Self {
        let mut change = Self::new(subject, Promise::Nothing);
        change.wiring.remove(cells);
        change
    }

    pub fn saved_cells(&self) -> u64 {
        let removed = self.wiring.removed.iter().filter(|&&removed| removed).count();
        removed.saturating_sub(self.wiring.added.len()) as u64
    }

    /// The instances of submodules that are replaced by their gates.
    pub fn inlined_instances(&self) -> Vec<SmolStr> {
        let rewiring = self.rewiring();
        let instances =
            self.conventions.subject.design.instances.iter().filter(|it| rewiring.inlines(it));
        instances.map(|it| it.name.as_ref().map_or(&it.type_name, |name| &name.0).clone()).collect()
    }

    /// Refuses what would have to write text again that says more than its gates.
    pub fn check_seals(&self) -> Result<(), Refusal> {
        check_seals(self.conventions.subject, &self.rewiring())
    }

    /// The edits, once the edited text has been read back and found to be as promised.
    pub fn edits(&self, outside: &dyn Outside) -> Result<Vec<Edit>, Refusal> {
        let subject = self.conventions.subject;
        let netlist = subject.netlist;
        if !netlist.map.clocks.is_empty()
            && netlist.graph.clocks() != Some(subject.technology.phases)
        {
            return Err(Refusal::OtherClocks);
        }
        let technology = match self.promise {
            Promise::Legal { step_cycles } if !netlist.graph.registers().is_empty() => {
                subject.technology.with_step_cycles(step_cycles)
            }
            _ => *subject.technology,
        };
        let subject = Subject { technology: &technology, ..subject };
        let rewiring = self.rewiring();
        check_seals(subject, &rewiring)?;
        check_other_arms(subject, &rewiring)?;
        let mut patch = Patch::new(subject.text, &subject.design.comments);
        if let Promise::Legal { .. } = self.promise {
            let is_part =
                netlist.map.clocks.is_empty() && (!subject.is_top() || outside.uses_subject());
            let comments = subject.design.comments_in(subject.files[0].span);
            comment::state_rules(comments, subject.technology, is_part, &mut patch);
        }
        Writer::write(&self.conventions, &rewiring, outside, &mut patch)?;
        let edits = patch.finish().ok_or(Refusal::Unwritable)?;
        // Under other macros the text is another circuit, which must stay whole.
        let may_be_read_elsewhere = self.wiring.removed.iter().any(|&removed| removed)
            && subject.branches().any(|branch| !branch.is_read);
        let mut own =
            edits.iter().filter(|edit| subject.netlist.map.span.contains_range(edit.span));
        let strays = edits.iter().any(|edit| !subject.files[0].span.contains_range(edit.span));
        if strays || may_be_read_elsewhere || own.any(|edit| subject.is_conditional(edit.span)) {
            return Err(Refusal::Unwritable);
        }
        verify::check(subject, &self.wiring, &self.promise, &apply(subject.text, &edits))?;
        Ok(patch::coalesce(subject.text, edits))
    }

    /// In a finished netlist every gate is a statement, so that other tools see the same cells.
    fn rewiring(&self) -> Rewiring<'_> {
        let spell_out = matches!(self.promise, Promise::Legal { .. });
        Rewiring::new(&self.conventions, &self.wiring, spell_out)
    }
}

fn check_seals(subject: Subject<'_>, rewiring: &Rewiring<'_>) -> Result<(), Refusal> {
    let map = &subject.netlist.map;
    for &(statement, seal) in &map.seals {
        if statement.is_none_or(|statement| rewiring.rewritten.contains(&statement)) {
            return Err(Refusal::Sealed(seal));
        }
    }
    // Such a statement stands for all that is in the included file.
    let is_included =
        |&it: &StatementId| subject.text[map.statements[it].span].contains("`include");
    if rewiring.rewritten.iter().any(is_included) { Err(Refusal::Unwritable) } else { Ok(()) }
}

/// Under other parameters the text is another circuit, which must keep its wires.
fn check_other_arms(subject: Subject<'_>, rewiring: &Rewiring<'_>) -> Result<(), Refusal> {
    let Subject { text, netlist, .. } = subject;
    let words = || Lexer::within(text, netlist.map.span).without_comments();
    if !words().any(|it| matches!(&text[it.span], "if" | "case" | "for")) {
        return Ok(());
    }
    let gone = netlist.symbols.iter().filter(|it| it.wires().any(|wire| rewiring.is_gone(wire)));
    let gone: FxHashSet<&str> = gone.map(|symbol| &*symbol.name).collect();
    for (previous, token) in words().zip(words().skip(1)) {
        let name = identifier(&text[token.span]);
        if previous.kind != TokenKind::Dot
            && gone.contains(name)
            && !is_mention(netlist, token.span)
        {
            return Err(Refusal::NamedInOtherArm(name.into()));
        }
    }
    Ok(())
}

pub fn check_size(added_cells: u64) -> Result<(), Refusal> {
    if added_cells > MOST_ADDED_CELLS { Err(Refusal::TooLarge(added_cells)) } else { Ok(()) }
}

/// Declared in the module, the nets of this name in all blocks and their copies would be one.
pub fn check_declarable(subject: Subject, name: Span) -> Result<(), Refusal> {
    let (netlist, name) = (subject.netlist, identifier(&subject.text[name]));
    let is_local = |it: &Occurrence| {
        let symbol = &netlist.symbols[it.symbol];
        symbol.declaration.is_none()
            && symbol.name != name
            && identifier(&subject.text[it.span]) == name
    };
    let has_local = !netlist.map.seals.is_empty() && netlist.map.occurrences.iter().any(is_local);
    if has_local { Err(Refusal::InGenerateBlock) } else { Ok(()) }
}

/// Declares the wire that the text at `name` spells, ahead of every use.
pub fn declare_wire(subject: Subject, name: Span) -> Vec<Edit> {
    let mut patch = Patch::new(subject.text, &subject.design.comments);
    let line = format!("wire {};", escape(identifier(&subject.text[name])));
    Places::new(subject, &patch).declare(subject.netlist, &[line], &mut patch);
    patch.finish().unwrap_or_default()
}

/// The first statement that ends after `offset`.
fn statement_at(netlist: &Netlist, offset: TextSize) -> StatementId {
    StatementId::new(netlist.map.statements.raw.partition_point(|it| it.span.end() <= offset))
}

/// The mentions of wires that overlap or touch `span`.
pub fn occurrences_in(netlist: &Netlist, span: Span) -> &[Occurrence] {
    let first = netlist.map.occurrences.partition_point(|it| it.span.end() < span.start());
    let end = netlist.map.occurrences.partition_point(|it| it.span.start() <= span.end());
    &netlist.map.occurrences[first..end]
}

/// Whether `span` is exactly one mention of a wire.
pub fn is_mention(netlist: &Netlist, span: Span) -> bool {
    occurrences_in(netlist, span).iter().any(|it| it.span == span)
}
