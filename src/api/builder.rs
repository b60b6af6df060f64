//! A design made gate by gate.

use std::ops::Not;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{Design, Error};
use crate::circuit::{Cell, CellId, Circuit, Drive, Function, GraphBuilder, Operand, Role, Value};
use crate::elaborate::{self, Netlist};
use crate::engine::Reading;

/// Makes a [`Design`] gate by gate. A mistake is reported by [`Builder::finish`].
///
/// ```
/// use aqfp_lsp::{Builder, Options};
///
/// let mut builder = Builder::new("full_adder");
/// let [a, b, c] = ["a", "b", "c"].map(|name| builder.input(name));
/// let carry = builder.majority(a, b, c);
/// let helper = builder.majority(a, b, !c);
/// let sum = builder.majority(!carry, helper, c);
/// builder.output("carry", carry);
/// builder.output("sum", sum);
///
/// let optimized = builder.finish()?.optimize(&Options::new())?;
/// assert_eq!(optimized.figures().gates(), 3);
/// assert_eq!(optimized.level("sum")?, 4);
/// # Ok::<(), aqfp_lsp::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    /// Tells this builder's signals from another's.
    identity: u64,
    name: SmolStr,
    graph: GraphBuilder,
    cells: IndexVec<CellId, Cell>,
    names: IndexVec<CellId, Option<SmolStr>>,
    mistake: Option<String>,
}

/// An input, a gate or a constant. `!signal` is its complement, which costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signal {
    value: Value,
    /// The builder and the cell, unless it is a constant.
    maker: Option<(u64, CellId)>,
}

impl Builder {
    /// An empty module called `name`.
    pub fn new(name: &str) -> Self {
        static BUILDERS: AtomicU64 = AtomicU64::new(0);
        Self {
            identity: BUILDERS.fetch_add(1, Ordering::Relaxed),
            name: name.into(),
            graph: GraphBuilder::default(),
            cells: IndexVec::new(),
            names: IndexVec::new(),
            mistake: None,
        }
    }

    /// Adds an input port. Ports are written in the order in which they are added.
    pub fn input(&mut self, name: &str) -> Signal {
        let cell = self.add(Function::Input, &[], Some(name));
        self.drive(cell, Drive::Input)
    }

    /// Adds an output port.
    pub fn output(&mut self, name: &str, signal: Signal) {
        self.add(Function::Output, &[signal], Some(name));
    }

    /// Adds an AND gate.
    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        self.gate(Function::And, &[a, b])
    }

    /// Adds an OR gate.
    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        self.gate(Function::Or, &[a, b])
    }

    /// Adds a majority gate.
    pub fn majority(&mut self, a: Signal, b: Signal, c: Signal) -> Signal {
        self.gate(Function::Majority, &[a, b, c])
    }

    /// Adds a register, and gives its value. [`Self::feed`] must then say what it takes next.
    ///
    /// ```
    /// let mut builder = aqfp_lsp::Builder::new("sticky");
    /// let (set, seen) = (builder.input("set"), builder.register("seen"));
    /// let next = builder.or(set, seen);
    /// builder.feed(seen, next);
    /// builder.output("y", seen);
    /// let optimized = builder.finish()?.optimize(&Default::default())?;
    /// assert_eq!(optimized.figures().step_cycles(), Some(1));
    /// # Ok::<(), aqfp_lsp::Error>(())
    /// ```
    pub fn register(&mut self, name: &str) -> Signal {
        let cell = self.add(Function::Register, &[], Some(name));
        self.drive(cell, Drive::One)
    }

    /// Makes `register` give in each step what `next` was in the step before.
    pub fn feed(&mut self, register: Signal, next: Signal) {
        match self.own_cell(register) {
            Some(cell) if self.is_unfed(cell) => self.connect(cell, next),
            _ => {
                self.fail("only a register of this builder can be fed, once and not negated".into())
            }
        }
    }

    /// Names the net of a gate, which is otherwise `n1`, `n2` and so on.
    pub fn name(&mut self, gate: Signal, name: &str) {
        match self.own_cell(gate) {
            Some(cell) if self.cells[cell].function.role() == Role::Gate => {
                self.names[cell] = Some(name.into())
            }
            _ => self.fail(format!("`{name}` must name a gate of this builder, not negated")),
        }
    }

    /// Fails if a name is used twice or cannot be written in Verilog, if a signal came from
    /// another builder, or if a register was never fed.
    pub fn finish(self) -> Result<Design, Error> {
        if let Some(mistake) = self.mistake.clone().or_else(|| self.bad_name()) {
            return Err(Error::new(mistake));
        }
        if let Some(register) = self.cells.indices().find(|&cell| self.is_unfed(cell)) {
            let name = self.names[register].clone().unwrap_or_default();
            return Err(Error::new(format!("the register `{name}` is never fed")));
        }
        let graph = self.graph.finish().expect("only a register reads a later cell");
        let circuit = Circuit { graph, cells: self.cells, clock: None };
        let netlist = Netlist::from_circuit(&self.name, circuit, &self.names);
        let design = elaborate::Design {
            netlists: vec![netlist.into()],
            top: Some(0),
            ..Default::default()
        };
        let mut reading = Reading { design, ..Reading::default() };
        reading.sources.add(Path::new(""), String::new());
        Design::new(reading)
    }

    fn bad_name(&self) -> Option<String> {
        let is_unwritable = |name: &&SmolStr| {
            name.is_empty() || name.chars().any(|it| it.is_whitespace() || it.is_control())
        };
        if let Some(name) = self.names.iter().flatten().chain([&self.name]).find(is_unwritable) {
            return Some(format!("{name:?} cannot be a name in Verilog"));
        }
        let mut seen = FxHashSet::default();
        let repeated = self.names.iter().flatten().find(|&name| !seen.insert(name))?;
        Some(format!("the name `{repeated}` is used twice"))
    }

    fn gate(&mut self, function: Function, operands: &[Signal]) -> Signal {
        let cell = self.add(function, operands, None);
        self.drive(cell, Drive::One)
    }

    fn add(&mut self, function: Function, signals: &[Signal], name: Option<&str>) -> CellId {
        let cell = self.graph.add_cell(function.role());
        self.names.push(name.map(Into::into));
        self.cells.push(Cell { function, operands: Default::default(), cell_type: None });
        signals.iter().for_each(|&signal| self.connect(cell, signal));
        cell
    }

    fn connect(&mut self, cell: CellId, signal: Signal) {
        if signal.maker.is_some_and(|(maker, _)| maker != self.identity) {
            return self.fail("a signal of another builder was used".into());
        }
        self.cells[cell].operands.push(Operand::connect(&mut self.graph, cell, signal.value));
    }

    /// The cell of this builder that drives `signal`, unless that is negated.
    fn own_cell(&self, signal: Signal) -> Option<CellId> {
        match (signal.maker, signal.value) {
            (Some((maker, cell)), Value::Net { negated: false, .. }) if maker == self.identity => {
                Some(cell)
            }
            _ => None,
        }
    }

    fn is_unfed(&self, cell: CellId) -> bool {
        self.cells[cell].function == Function::Register && self.cells[cell].operands.is_empty()
    }

    fn drive(&mut self, cell: CellId, drive: Drive) -> Signal {
        let value = Value::Net { net: self.graph.add_net(cell, drive), negated: false };
        Signal { value, maker: Some((self.identity, cell)) }
    }

    fn fail(&mut self, mistake: String) {
        self.mistake.get_or_insert(mistake);
    }
}

impl From<bool> for Signal {
    fn from(value: bool) -> Self {
        Self { value: Value::Constant(value), maker: None }
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: self.value.negated_if(true), ..self }
    }
}
