//! The modules and instances of a text, for the editor.

use smol_str::SmolStr;

use super::callee::PinKind;
use super::hierarchy::Hierarchy;
use super::verdicts::Standing;
use crate::circuit::CellTypeId;
use crate::diagnostic::Span;
use crate::elaborate::{
    ConnectionOutline, InstanceOutline, ModuleKind, ModuleOutline, PortOutline,
};
use crate::syntax::tree::{Connection, Module, Name, Source};

fn located(module: &Module<'_>, name: Name) -> (SmolStr, Span) {
    (module.names.text(name.id).into(), name.span)
}

pub(super) fn modules(hierarchy: &Hierarchy<'_>) -> Vec<ModuleOutline> {
    let outline = |(module, standing): (&Module<'_>, &Standing)| ModuleOutline {
        name: module.name.into(),
        name_span: module.name_span,
        span: module.span,
        kind: match standing {
            Standing::Cell(cell, _) => ModuleKind::Cell(*cell),
            _ if module.behavioural.is_some() => ModuleKind::Behavioural,
            _ => ModuleKind::Design,
        },
        is_in_top: false,
        ports: ports(module, standing),
        parameters: module.parameters.iter().map(|it| located(module, it.name)).collect(),
    };
    hierarchy.tree.modules.iter().zip(&hierarchy.standings).map(outline).collect()
}

fn ports(module: &Module<'_>, standing: &Standing) -> Vec<PortOutline> {
    let mut directions = module.names.table(None);
    for declaration in &module.declarations {
        let direction = &mut directions[declaration.name.id];
        *direction = direction.or(declaration.direction);
    }
    let cell_pin = |name: &str| {
        let Standing::Cell(_, interface) = standing else { return None };
        let scheme = &interface.schemes[0];
        let pin = scheme.pins[scheme.find(name)?].1?;
        matches!(pin.kind, PinKind::Input | PinKind::Output).then_some(pin.index as usize)
    };
    let port = |&port: &Name| {
        let (name, span) = located(module, port);
        Some(PortOutline { cell_pin: cell_pin(&name), name, span, direction: directions[port.id]? })
    };
    module.ports.iter().filter_map(port).collect()
}

pub(super) fn instances(hierarchy: &Hierarchy<'_>) -> Vec<InstanceOutline> {
    let mut instances = Vec::new();
    let is_read = |module: &&Module<'_>| matches!(module.source, Source::Design(_));
    for module in hierarchy.tree.modules.iter().filter(is_read) {
        let connection = |connection: &Connection| ConnectionOutline {
            pin: connection.pin.map(|pin| located(module, pin)),
        };
        for instance in module.instances() {
            let connections = instance.connections.of(&module.connections);
            let (type_name, type_span) = located(module, instance.type_name);
            instances.push(InstanceOutline {
                span: instance.span,
                cell_type: cell_type(hierarchy, &type_name),
                sets_parameters: !instance.overrides.of(&module.connections).is_empty()
                    || hierarchy.set_by_defparam.contains(type_name.as_str()),
                type_name,
                type_span,
                name: instance.name.map(|name| located(module, name)),
                connections: connections.iter().map(connection).collect(),
            });
        }
    }
    instances.sort_by_key(|instance| instance.span.start());
    instances
}

fn cell_type(hierarchy: &Hierarchy<'_>, name: &str) -> Option<CellTypeId> {
    match hierarchy.named.get(name).map(|&module| &hierarchy.standings[module]) {
        Some(Standing::Cell(cell, _)) => Some(*cell),
        Some(_) => None,
        None => hierarchy.input.library.find(name),
    }
}
