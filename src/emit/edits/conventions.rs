//! How a file writes its cells, so that added ones look like them.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::Subject;
use crate::circuit::{CellId, CellType, CellTypeId, Drive, Function, NetId, Role};
use crate::elaborate::{InstanceOutline, ModuleKind, ModuleOutline};
use crate::emit::{Style, verilog};
use crate::syntax::verilog::escape;

pub struct Conventions<'a> {
    pub subject: Subject<'a>,
    /// That of most of the module.
    pub style: Style,
    declared: FxHashMap<CellTypeId, &'a ModuleOutline>,
    designs_named_like_cells: Vec<&'a SmolStr>,
    /// The first instance of each library cell, those of this module first.
    examples: Vec<(CellTypeId, &'a InstanceOutline)>,
}

impl<'a> Conventions<'a> {
    pub fn new(subject: Subject<'a>) -> Self {
        let Subject { design, netlist, library, .. } = subject;
        let declared = design.modules.iter().filter_map(|module| match module.kind {
            ModuleKind::Cell(cell_type) => Some((cell_type, module)),
            _ => None,
        });
        let first =
            design.instances.partition_point(|it| it.span.start() < netlist.map.span.start());
        let (earlier, later) = design.instances.split_at(first);
        let mut examples: Vec<(CellTypeId, &InstanceOutline)> = Vec::new();
        for instance in later.iter().chain(earlier) {
            let is_new = |new: &CellTypeId| examples.iter().all(|(known, _)| known != new);
            examples.extend(instance.cell_type.filter(is_new).map(|it| (it, instance)));
        }
        let designs = design.modules.iter().filter(|it| !matches!(it.kind, ModuleKind::Cell(_)));
        let names = designs.map(|module| &module.name).filter(|it| library.find(it).is_some());
        let (declared, designs_named_like_cells) = (declared.collect(), names.collect());
        Self { subject, style: Style::of(netlist), declared, designs_named_like_cells, examples }
    }

    /// The style of the driver of `net` or else of a load, where one of them has any.
    pub fn style_around(&self, net: NetId) -> Style {
        if self.style == Style::Clocked {
            return self.style;
        }
        let graph = &self.subject.netlist.graph;
        let readers = graph.loads_of(net).iter().map(|&load| graph.reader(load));
        let mut cells = std::iter::once(graph.driver(net)).chain(readers);
        cells.find_map(|cell| self.style_of(cell)).unwrap_or(self.style)
    }

    fn style_of(&self, id: CellId) -> Option<Style> {
        let Subject { netlist, library, .. } = self.subject;
        let cell = &netlist.cells[id];
        match (netlist.graph.role(id), cell.cell_type.map(|it| &library[it])) {
            _ if netlist.map[id].implied => None,
            (Role::Gate, None) => Some(Style::Assign),
            // The assign style has no other way to write these.
            (Role::Gate, Some(written)) if written.from_user || written.inputs.len() > 3 => None,
            (_, Some(written)) if written.drive == Drive::Splitter => Some(Style::Assign),
            (_, written) => written.map(|_| Style::Cells),
        }
    }

    /// The buffer or splitter for so many loads: one that the file has, or else the built-in one.
    pub fn repeater(&self, style: Style, outputs: usize) -> Option<CellTypeId> {
        let library = self.subject.library;
        let usual = style.repeater(library, outputs)?;
        let shape =
            |id: CellTypeId| (library[id].function, library[id].outputs.len(), library[id].drive);
        let written =
            self.examples.iter().map(|example| example.0).find(|&it| shape(it) == shape(usual));
        let declared =
            || self.declared.keys().copied().filter(|&it| shape(it) == shape(usual)).min();
        Some(written.or_else(declared).unwrap_or(usual))
    }

    /// The cell like `written` with the inputs at `flipped` negated once more.
    pub fn with_flipped(&self, written: CellTypeId, flipped: &[usize]) -> Option<CellTypeId> {
        let library = self.subject.library;
        let CellType { function, negated, name, .. } = &library[written];
        let flip = |(at, &sign): (usize, &bool)| sign != flipped.contains(&at);
        match (function, name.as_str()) {
            _ if flipped.is_empty() => Some(written),
            (Function::Buffer, "bfr") => library.find("inv"),
            (Function::Buffer, "buffer") => library.find("inverter"),
            (Function::Inverter, "inv") => library.find("bfr"),
            (Function::Inverter, "inverter") => library.find("buffer"),
            _ => library.gate(*function, &negated.iter().enumerate().map(flip).collect::<Vec<_>>()),
        }
    }

    /// The name of a cell, in the letter case of the file.
    pub fn type_name(&self, id: CellTypeId) -> SmolStr {
        let cell = &self.subject.library[id];
        if let Some(module) = self.declared.get(&id) {
            return module.name.clone();
        }
        let is_built_in = |id: CellTypeId| !self.subject.library[id].from_user;
        match self.example_for(id).filter(|example| is_built_in(id) && is_built_in(example.0)) {
            Some((same, example)) if same == id => example.type_name.clone(),
            Some((_, example)) if !example.type_name.contains(char::is_lowercase) => {
                cell.name.to_ascii_uppercase().into()
            }
            _ if is_built_in(id)
                && self.examples.iter().any(|(_, it)| is_small_splitter(&it.type_name)) =>
            {
                cell.name.to_ascii_lowercase().into()
            }
            _ => cell.name.clone(),
        }
    }

    /// The names of a cell's pins in the scheme of the file, inputs first.
    pub fn pins(&self, id: CellTypeId) -> Vec<SmolStr> {
        let library = self.subject.library;
        let declared = |at: usize| {
            let port = self.declared.get(&id)?.ports.iter().find(|it| it.cell_pin == Some(at))?;
            Some(port.name.clone())
        };
        if let Some(pins) = (0..library[id].pins().count()).map(declared).collect() {
            return pins;
        }
        let usual = || library[id].pins().cloned().collect();
        let Some((other, example)) = self.example_for(id) else { return usual() };
        let is_usual = |pin: &SmolStr| library[other].pins().any(|it| it.eq_ignore_ascii_case(pin));
        let pins = match library[id].other_pins.first() {
            Some(pins) if !named_pins(example).all(is_usual) => pins.clone(),
            _ => usual(),
        };
        let shouts = named_pins(example).any(|pin| pin.contains(char::is_uppercase));
        if shouts && !library[id].from_user && !library[other].from_user {
            return pins.iter().map(|pin| pin.to_ascii_uppercase().into()).collect();
        }
        pins
    }

    /// Whether an instance with these pins stays valid when its type becomes `id`.
    pub fn fits(&self, instance: &InstanceOutline, id: CellTypeId) -> bool {
        let pins = self.pins(id);
        let same_pins = instance.cell_type.is_some_and(|written| self.pins(written) == pins);
        let is_fixed = |id| self.declared.contains_key(&id) || self.is_self_contained();
        match named_pins(instance).next() {
            None => instance.cell_type.into_iter().chain([id]).all(|it| self.has_usual_order(it)),
            Some(_) if instance.cell_type.is_some_and(is_fixed) || is_fixed(id) => same_pins,
            Some(_) => true,
        }
    }

    /// One instance, with `wires` in the order of [`Self::pins`]. Pins past them stay open.
    pub fn instance(&self, id: CellTypeId, name: &str, wires: &[String]) -> String {
        let example = self.example_for(id);
        let is_positional = example.is_some_and(|(_, it)| named_pins(it).next().is_none());
        let is_positional = is_positional && self.has_usual_order(id);
        let connect = |(at, pin): (usize, &SmolStr)| {
            let wire = wires.get(at).map_or("", String::as_str);
            if is_positional { wire.to_owned() } else { format!(".{}({wire})", escape(pin)) }
        };
        let connections: Vec<String> = self.pins(id).iter().enumerate().map(connect).collect();
        format!("{} {name} ({});", escape(&self.type_name(id)), connections.join(", "))
    }

    /// The module of a cell, if the file lacks it and takes no other cell from a library.
    pub fn missing_definition(&self, id: CellTypeId) -> Option<String> {
        if self.declared.contains_key(&id) || self.is_name_taken(id) || !self.is_self_contained() {
            return None;
        }
        let cell = &self.subject.library[id];
        let mut inputs = self.pins(id);
        let outputs = inputs.split_off(cell.inputs.len());
        let expression = cell.expression_over(&inputs);
        let name = self.type_name(id);
        Some(verilog::definition(&CellType { name, inputs, outputs, expression, ..cell.clone() }))
    }

    /// Whether the design neither declares nor uses the cell. The clocked dialect has its own names.
    pub fn is_new(&self, id: CellTypeId) -> bool {
        self.style != Style::Clocked
            && !self.declared.contains_key(&id)
            && self.examples.iter().all(|example| example.0 != id)
    }

    /// Whether a module that is not this cell has its name.
    pub fn is_name_taken(&self, id: CellTypeId) -> bool {
        !self.designs_named_like_cells.is_empty()
            && self.designs_named_like_cells.contains(&&self.type_name(id))
    }

    fn is_self_contained(&self) -> bool {
        self.examples.iter().all(|(id, _)| self.declared.contains_key(id))
    }

    /// Whether positional connections go in the order of [`Self::pins`].
    fn has_usual_order(&self, id: CellTypeId) -> bool {
        let ports = self.declared.get(&id).into_iter().flat_map(|module| &module.ports);
        ports.enumerate().all(|(at, port)| port.cell_pin.is_none_or(|pin| pin == at))
    }

    /// The instance most like one of `id`.
    fn example_for(&self, id: CellTypeId) -> Option<(CellTypeId, &'a InstanceOutline)> {
        let library = self.subject.library;
        let family = |id: CellTypeId| {
            let cell = &library[id];
            ((cell.from_user, cell.drive), (cell.inputs.len() > 1, cell.outputs.len() > 1))
        };
        let distance = |&(other, _): &(CellTypeId, _)| {
            (other != id, family(other).0 != family(id).0, family(other).1 != family(id).1)
        };
        self.examples.iter().copied().min_by_key(distance)
    }
}

fn named_pins(instance: &InstanceOutline) -> impl Iterator<Item = &SmolStr> {
    instance.connections.iter().filter_map(|connection| Some(&connection.pin.as_ref()?.0))
}

fn is_small_splitter(name: &str) -> bool {
    name.starts_with("spl") && name.ends_with('l')
}
