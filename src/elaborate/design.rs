//! All that is read from a text.

use std::sync::Arc;

use smol_str::SmolStr;

use crate::circuit::CellTypeId;
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::Netlist;
pub use crate::syntax::tree::{Branch, Direction};

/// Which modules become netlists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope<'a> {
    /// Each one of the first file as a circuit of its own, for the editor.
    EachModule,
    /// The one named, or else the one that no other instantiates. Failing that is an error.
    Top(Option<&'a str>),
}

#[derive(Clone, Debug, Default)]
pub struct Design {
    /// In the order of the text.
    pub netlists: Vec<Arc<Netlist>>,
    /// Which of `netlists` is the top module.
    pub top: Option<usize>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    pub comments: Vec<Span>,
    pub branches: Vec<Branch>,
    /// Every module of the text, whether or not it is a netlist.
    pub modules: Vec<ModuleOutline>,
    /// In the order of the text. Kept only for [`Scope::EachModule`].
    pub instances: Vec<InstanceOutline>,
    /// The cells and modules in use that nothing defines, sorted.
    pub unknown: Vec<SmolStr>,
    /// What `netlists` were before their registers were cut, if they were.
    pub uncut: Option<Vec<Arc<Netlist>>>,
    /// Cells have the bias pins or the splitter outputs of the aqfp_hstp033 library.
    pub uses_hstp033: bool,
}

impl Design {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The instances that start within `span`.
    pub fn instances_in(&self, span: Span) -> &[InstanceOutline] {
        let before = |offset| self.instances.partition_point(|it| it.span.start() < offset);
        &self.instances[before(span.start())..before(span.end())]
    }

    pub fn comments_in(&self, span: Span) -> &[Span] {
        let before = |offset| self.comments.partition_point(|it| it.start() < offset);
        &self.comments[before(span.start())..before(span.end())]
    }

    /// The number of the top module's clock ports, if it is in the clocked dialect.
    pub fn clocks(&self) -> Option<u32> {
        self.top_netlist()?.graph.clocks()
    }

    pub fn top_netlist(&self) -> Option<&Arc<Netlist>> {
        self.netlists.get(self.top?)
    }
}

#[derive(Clone, Debug)]
pub struct ModuleOutline {
    pub name: SmolStr,
    pub name_span: Span,
    pub span: Span,
    pub kind: ModuleKind,
    /// The top module is this one, or has an instance of it at some depth.
    pub is_in_top: bool,
    /// In the order of the header.
    pub ports: Vec<PortOutline>,
    pub parameters: Vec<(SmolStr, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleKind {
    Design,
    /// Only declares a library cell. Instances use the names and order of its ports.
    Cell(CellTypeId),
    /// Needs synthesis, or contains a module that does.
    Behavioural,
}

impl Direction {
    pub fn keyword(self) -> &'static str {
        match self {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::Inout => "inout",
        }
    }
}

#[derive(Clone, Debug)]
pub struct PortOutline {
    pub name: SmolStr,
    /// In the header.
    pub span: Span,
    pub direction: Direction,
    /// If the module declares a library cell, which of its pins this is, counting inputs first.
    /// None for a supply or a clock.
    pub cell_pin: Option<usize>,
}

/// An instance of a library cell or a module, as written.
#[derive(Clone, Debug)]
pub struct InstanceOutline {
    /// From the instance name through the closing parenthesis.
    pub span: Span,
    pub type_name: SmolStr,
    pub type_span: Span,
    pub cell_type: Option<CellTypeId>,
    pub sets_parameters: bool,
    pub name: Option<(SmolStr, Span)>,
    pub connections: Vec<ConnectionOutline>,
}

#[derive(Clone, Debug)]
pub struct ConnectionOutline {
    /// None if positional.
    pub pin: Option<(SmolStr, Span)>,
}
