//! What an instance is an instance of, and which pin each of its connections goes to.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use smol_str::SmolStr;

use super::report::{Reporter, listed, spelling};
use super::scope::ModuleScope;
use crate::circuit::{CellType, CellTypeId, Drive, Function};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::WRONG_PIN;
use crate::elaborate::{Access, SymbolKind};
use crate::syntax::supplies::{BIAS_PINS, supply_level};
use crate::syntax::tree::{Connection, Instance, Name};

index_vec::define_index_type! {
    /// A module with one set of parameter values. A unit comes after those that it instantiates.
    pub(super) struct UnitId = u32;
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Cell(CellTypeId),
    Unit(UnitId),
    /// An error has been reported, and the instance is left out.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    /// Among a cell's pins, inputs first, or among a module's ports.
    pub index: u32,
    pub width: u32,
    pub signed: bool,
    pub kind: PinKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PinKind {
    Input,
    Output,
    /// An `inout`, or another pin that no logic touches.
    Idle,
    /// For a clock, a bias or a supply. It has no index.
    Service,
}

impl Pin {
    pub const SERVICE: Self = Self { index: 0, width: 1, signed: false, kind: PinKind::Service };
    pub const IDLE: Self = Self { kind: PinKind::Idle, ..Self::SERVICE };

    pub fn is_input(self) -> bool {
        self.kind == PinKind::Input
    }
}

/// One way to name the pins.
#[derive(Clone, Debug)]
pub(super) struct Scheme {
    /// In the order of positional connections. None for a pin that must be left open.
    pub pins: Vec<(SmolStr, Option<Pin>)>,
    /// Only for many pins; a few are faster to search.
    positions: FxHashMap<SmolStr, usize>,
}

impl Scheme {
    const FEW: usize = 8;

    pub fn new(pins: Vec<(SmolStr, Option<Pin>)>) -> Self {
        let names = pins.iter().enumerate().map(|(at, pin)| (pin.0.clone(), at));
        let positions = names.filter(|_| pins.len() > Self::FEW).collect();
        Self { pins, positions }
    }

    fn with_bias_pins(&self) -> Self {
        let bias = BIAS_PINS.into_iter().filter(|name| self.find(name).is_none());
        let bias = bias.map(|name| (name.into(), Some(Pin::SERVICE)));
        Self::new(self.pins.iter().cloned().chain(bias).collect())
    }

    /// Whether only the aqfp_hstp033 library names the pins of `cell` so.
    pub fn is_hstp033(&self, cell: &CellType) -> bool {
        let has = |name| self.find(name).is_some();
        !cell.from_user && (has("xin") || cell.outputs.len() > 1 && has("x") && has("y"))
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        if self.pins.len() > Self::FEW {
            return self.positions.get(name).copied();
        }
        self.pins.iter().position(|pin| pin.0 == name)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Interface {
    /// The usual one first.
    pub schemes: Vec<Scheme>,
    /// A port may be missing because of an error, so a wrong pin proves nothing.
    pub incomplete: bool,
}

pub(super) fn cell_pin(cell: &CellType, index: usize) -> Pin {
    let kind = if index < cell.inputs.len() { PinKind::Input } else { PinKind::Output };
    Pin { index: index as u32, width: 1, signed: false, kind }
}

impl Interface {
    pub fn of_cell(cell: &CellType) -> Self {
        let scheme = |names: Vec<SmolStr>| {
            let pins = names.into_iter().enumerate();
            Scheme::new(pins.map(|(at, name)| (name, Some(cell_pin(cell, at)))).collect())
        };
        let mut schemes: Vec<Scheme> = cell.pin_schemes().map(scheme).collect();
        // Schemes whose data pins are `din` and `dout` come first, and so win a tie.
        let mut biased: Vec<Scheme> = schemes.iter().map(Scheme::with_bias_pins).collect();
        biased.sort_by_key(|scheme| scheme.pins.len());
        if cell.drive == Drive::One && cell.function != Function::Register {
            schemes.append(&mut biased);
        }
        Self { schemes, incomplete: false }
    }

    pub fn of_module(scope: &ModuleScope<'_>) -> Self {
        let (module, netlist) = (scope.module, &scope.netlist);
        let incomplete = module.incomplete || scope.header.len() < module.ports.len();
        let pins = scope.header.iter().zip(0..).map(|(&(name, port), index)| {
            let Some(port) = port.map(|port| &netlist.symbols[port]) else {
                return (scope.text(name).into(), Some(Pin { index, ..Pin::IDLE }));
            };
            let kind = match port.kind {
                SymbolKind::Input => PinKind::Input,
                SymbolKind::Output => PinKind::Output,
                SymbolKind::Wire | SymbolKind::Generated => PinKind::Idle,
            };
            (port.name.clone(), Some(Pin { index, width: port.width(), signed: port.signed, kind }))
        });
        Self { schemes: vec![Scheme::new(pins.collect())], incomplete }
    }
}

impl ModuleScope<'_> {
    /// Resolves the connections of `instance`, and appends the pin of each to `pins`.
    ///
    /// Returns whether they all found one.
    pub fn connect(
        &mut self,
        instance: &Instance,
        interface: Option<&Interface>,
        pins: &mut Vec<Option<Pin>>,
        reporter: &mut Reporter,
    ) -> bool {
        let connections = instance.connections.of(&self.module.connections);
        let start = pins.len();
        let is_whole = interface.is_some_and(|it| self.bind(instance, it, pins, reporter));
        pins.resize(start + connections.len(), None);
        for (connection, &pin) in connections.iter().zip(&pins[start..]) {
            let Some(value) = connection.value else { continue };
            match pin {
                Some(Pin { kind: PinKind::Input, width, .. }) => {
                    self.resolve_value(value, width, reporter);
                }
                Some(Pin { kind: PinKind::Output, .. }) => self.resolve_target(value, reporter),
                Some(Pin { kind: PinKind::Idle, .. }) => {
                    _ = self.resolve(value, Access::Read, reporter)
                }
                Some(Pin { kind: PinKind::Service, .. }) => {
                    self.resolve(value, Access::Read, reporter);
                    self.mark_service(value, connection.pin);
                }
                None => {
                    self.resolve(value, Access::Read, reporter);
                    self.doubt(value);
                }
            }
        }
        is_whole
    }

    fn bind(
        &self,
        instance: &Instance,
        interface: &Interface,
        pins: &mut Vec<Option<Pin>>,
        reporter: &mut Reporter,
    ) -> bool {
        let connections = instance.connections.of(&self.module.connections);
        let scheme = self.scheme(interface, connections);
        let is_positional = connections.first().is_some_and(|first| first.pin.is_none());
        if is_positional && (interface.incomplete || connections.len() > scheme.pins.len()) {
            if !interface.incomplete {
                let message = format!(
                    "`{}` has {} pins, but {} are connected",
                    self.text(instance.type_name.id),
                    scheme.pins.len(),
                    connections.len()
                );
                reporter.error(WRONG_PIN, connections[scheme.pins.len()].span, message);
            }
            return false;
        }
        let mut used: SmallVec<[bool; 16]> = smallvec![false; scheme.pins.len()];
        let mut wrong = Vec::new();
        for (at, connection) in connections.iter().enumerate() {
            let name = connection.pin.map(|name| self.text(name.id));
            let place = name.map_or(Some(at), |name| scheme.find(name));
            if place.is_none() && name.and_then(supply_level).is_some() {
                pins.push(Some(Pin::SERVICE));
                continue;
            }
            let free = place.filter(|&place| !std::mem::replace(&mut used[place], true));
            let pin = free.and_then(|place| scheme.pins[place].1);
            if pin.is_none() && (free.is_none() || connection.value.is_some()) {
                wrong.push((connection, place));
            }
            pins.push(pin);
        }
        // Alone, `dout` is more likely meant as the data output than as the end of a bias line.
        let named =
            |name| scheme.find(name).filter(|&at| used[at] && is_service(scheme.pins[at].1));
        if let (None, Some(place)) = (named("din"), named("dout")) {
            let is_dout = |it: &&Connection| it.pin.is_some_and(|pin| self.text(pin.id) == "dout");
            wrong.extend(connections.iter().find(is_dout).map(|it| (it, Some(place))));
        }
        for &(connection, place) in wrong.iter().filter(|_| !interface.incomplete) {
            let unused =
                scheme.pins.iter().zip(&used).filter(|(pin, used)| !**used && !is_service(pin.1));
            let unused: Vec<&str> = unused.map(|(pin, _)| pin.0.as_str()).collect();
            let error = self.wrong_pin(instance.type_name, scheme, connection, place);
            let name = connection.pin.map(|name| self.text(name.id));
            let nearest = name.and_then(|name| match unused[..] {
                [only] => Some(spelling(only, self.module.format)),
                _ => reporter.suggestion(name, unused, self.module.format),
            });
            reporter.add(error.with_suggestion(nearest));
        }
        wrong.is_empty()
    }

    /// The first of the schemes that know the most of the pin names used.
    pub fn scheme<'i>(&self, interface: &'i Interface, connections: &[Connection]) -> &'i Scheme {
        let misses = |scheme: &Scheme| {
            // Positional connections reach the bias pins only if they reach them all.
            if connections.first().is_some_and(|first| first.pin.is_none()) {
                let is_usual = std::ptr::eq(scheme, &interface.schemes[0]);
                let fits = connections.len() == scheme.pins.len() && scheme.pins.len() > 5;
                return usize::from(!(fits || is_usual && connections.len() <= scheme.pins.len()));
            }
            let names = connections.iter().filter_map(|connection| connection.pin);
            names.filter(|name| scheme.find(self.text(name.id)).is_none()).count()
        };
        match &interface.schemes[..] {
            [first, ..] if interface.schemes.len() == 1 || misses(first) == 0 => first,
            schemes => schemes.iter().min_by_key(|it| misses(it)).expect("a cell has pins"),
        }
    }

    fn wrong_pin(
        &self,
        type_name: Name,
        scheme: &Scheme,
        connection: &Connection,
        place: Option<usize>,
    ) -> Diagnostic {
        let cell = self.text(type_name.id);
        let message = match place.map(|place| &scheme.pins[place]) {
            Some((name, pin)) if name == "dout" && is_service(*pin) => {
                "here `dout` ends a bias line, but `din` is not connected".into()
            }
            Some((name, Some(_))) => format!("pin `{name}` is connected twice"),
            Some((name, None)) => {
                format!("pin `{name}` of `{cell}` is no logic pin; leave it open")
            }
            None => {
                let names: Vec<&str> = scheme.pins.iter().map(|pin| pin.0.as_str()).collect();
                let names = if names.is_empty() { "none".into() } else { listed(&names) };
                let pin = connection.pin.map_or("", |name| self.text(name.id));
                format!("`{cell}` has no pin `{pin}`; it has {names}")
            }
        };
        Diagnostic::error(WRONG_PIN, connection.pin.map_or(connection.span, |it| it.span), message)
    }
}

fn is_service(pin: Option<Pin>) -> bool {
    pin.is_some_and(|pin| pin.kind == PinKind::Service)
}
