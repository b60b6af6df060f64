//! What the name under the cursor stands for.

use text_size::TextSize;

use super::{Module, Snapshot};
use crate::diagnostic::Span;
use crate::elaborate::{Design, InstanceOutline, ModuleKind, ModuleOutline, Occurrence};

#[derive(Clone, Copy)]
pub enum Target<'a> {
    Wire(Module<'a>, &'a Occurrence),
    /// A module or a library cell, where it is declared or instantiated.
    Type(&'a str),
    Pin(&'a InstanceOutline, &'a str),
    Instance(&'a InstanceOutline),
}

/// The target at `offset`, and the text that names it there.
pub fn target_at(snapshot: &Snapshot, offset: TextSize) -> Option<(Target<'_>, Span)> {
    let design = snapshot.design();
    let module = snapshot.module_at(offset);
    if let Some((module, it)) =
        module.and_then(|module| Some((module, module.occurrence_at(offset)?)))
    {
        return Some((Target::Wire(module, it), it.span));
    }
    let declared = own_modules(snapshot).map(|it| (Target::Type(&it.name), it.name_span));
    // An instance's span starts after its type, so the one ahead may be meant.
    let next = design.instances.partition_point(|instance| instance.span.end() < offset);
    let parts = design.instances.get(next).into_iter().flat_map(|instance| {
        let pins = instance.connections.iter().filter_map(|connection| connection.pin.as_ref());
        let pins = pins.map(move |(pin, span)| (Target::Pin(instance, pin), *span));
        let name = instance.name.as_ref().map(|name| (Target::Instance(instance), name.1));
        pins.chain(name).chain([(Target::Type(&instance.type_name), instance.type_span)])
    });
    declared.chain(parts).find(|(_, span)| !span.is_empty() && span.contains_inclusive(offset))
}

/// The declaration of a module or a library cell, if the design has it.
pub fn module_named<'a>(design: &'a Design, name: &str) -> Option<&'a ModuleOutline> {
    design.modules.iter().find(|module| module.name == name)
}

pub fn instances_of<'a>(
    design: &'a Design,
    name: &'a str,
) -> impl Iterator<Item = &'a InstanceOutline> {
    design.instances.iter().filter(move |instance| instance.type_name == name)
}

/// Where instances of `module` connect `port` by name.
pub fn pins_named<'a>(
    design: &'a Design,
    module: &'a str,
    port: &'a str,
) -> impl Iterator<Item = Span> {
    let connections = instances_of(design, module).flat_map(|instance| &instance.connections);
    connections.filter_map(move |it| it.pin.as_ref().filter(|pin| pin.0 == port).map(|pin| pin.1))
}

/// False for a cell that a library gives only the function of. It stands at its first instance.
pub fn has_text(module: &ModuleOutline) -> bool {
    module.span != module.name_span
}

pub fn own_modules(snapshot: &Snapshot) -> impl Iterator<Item = &ModuleOutline> {
    let modules = snapshot.design().modules.iter();
    modules.filter(|module| has_text(module) && snapshot.own().contains_range(module.span))
}

/// The modules that are ours to describe. Behavioural code is left to other tools.
pub fn structural_modules(snapshot: &Snapshot) -> impl Iterator<Item = &ModuleOutline> {
    own_modules(snapshot).filter(|module| module.kind != ModuleKind::Behavioural)
}
