//! Copies the parts of a generate block into the expanded module, with the names of one copy.

use rustc_hash::FxHashSet;

use super::expand::Expander;
use crate::syntax::tree::{
    Array, Bounds, Choice, Connection, DataType, Declaration, ExprId, ExprKind, Gate, Instance,
    Item, ItemKind, List, Name, Process, Step,
};

impl Expander<'_, '_> {
    /// An expression lies in one piece, so each of its parts moves by the same distance.
    pub fn copy(&mut self, root: ExprId) -> ExprId {
        let written = self.written;
        let first = written.first_part(root);
        let distance = self.module.exprs.len() - first.index();
        let moved = |id: ExprId| id + distance;
        for id in written.subtree(root) {
            let span = written.exprs[id].span;
            let kind = match written.exprs[id].kind {
                _ if self.is_in_path(id) => ExprKind::Integer(0),
                ExprKind::Name(id) => ExprKind::Name(self.plain(Name { id, span })),
                ExprKind::Path(path) => ExprKind::Name(self.reach(path, span)),
                constant @ (ExprKind::Integer(_) | ExprKind::Number(_)) => constant,
                ExprKind::Select(base, form, Bounds { left, right }) => {
                    let bounds = Bounds { left: moved(left), right: moved(right) };
                    ExprKind::Select(moved(base), form, bounds)
                }
                ExprKind::Unary(operator, operand) => ExprKind::Unary(operator, moved(operand)),
                ExprKind::Binary(operator, left, right) => {
                    ExprKind::Binary(operator, moved(left), moved(right))
                }
                ExprKind::Conditional(condition, then, otherwise) => {
                    ExprKind::Conditional(moved(condition), moved(then), moved(otherwise))
                }
                ExprKind::Concatenation(parts) => {
                    let parts = parts.of(&written.expr_lists).iter().copied().map(moved);
                    ExprKind::Concatenation(self.module.add_list(parts))
                }
                ExprKind::Replication(count, parts) => {
                    ExprKind::Replication(moved(count), moved(parts))
                }
            };
            self.module.add_expr(kind, span);
        }
        moved(root)
    }

    /// `g[i].c` was parsed as `g`, `i` and `g[i]` before the dot was seen.
    fn is_in_path(&self, id: ExprId) -> bool {
        let prefixes = &self.written.path_prefixes;
        let after = prefixes.partition_point(|prefix| prefix.end <= id);
        prefixes.get(after).is_some_and(|prefix| prefix.contains(&id))
    }

    fn copy_bounds(&mut self, bounds: Bounds) -> Bounds {
        Bounds { left: self.copy(bounds.left), right: self.copy(bounds.right) }
    }

    pub fn copy_type(&mut self, data_type: DataType) -> DataType {
        DataType { bounds: data_type.bounds.map(|bounds| self.copy_bounds(bounds)), ..data_type }
    }

    pub fn copy_declaration(&mut self, declaration: &Declaration, name: Name) -> Declaration {
        let array = declaration.array.map(|array| {
            let Array { dimensions, unpacked } = &self.written.arrays[array];
            let dimensions = dimensions.iter().map(|&bounds| self.copy_bounds(bounds)).collect();
            self.module.arrays.push(Array { dimensions, unpacked: *unpacked })
        });
        let data_type = self.copy_type(declaration.data_type);
        Declaration { name, array, data_type, ..*declaration }
    }

    pub fn copy_item(&mut self, item: &Item) -> Item {
        let written = self.written;
        let kind = match item.kind {
            ItemKind::Assign { target, value } => {
                ItemKind::Assign { target: self.copy(target), value: self.copy(value) }
            }
            ItemKind::Initial { target, value, moment } => {
                ItemKind::Initial { target: self.copy(target), value: self.copy(value), moment }
            }
            ItemKind::Gate(gate) => {
                let terminals = gate.terminals.of(&written.expr_lists).iter();
                let terminals: Vec<_> = terminals.map(|&terminal| self.copy(terminal)).collect();
                let array = gate.array.map(|bounds| self.copy_bounds(bounds));
                ItemKind::Gate(Gate { array, terminals: self.module.add_list(terminals), ..gate })
            }
            ItemKind::Instance(instance) => ItemKind::Instance(self.copy_instance(instance)),
            ItemKind::Process(process) => {
                let Process { span, edges, body } = &written.processes[process];
                let edges = edges.iter().map(|&(edge, falls)| (self.copy(edge), falls)).collect();
                let process = Process { span: *span, edges, body: self.copy_steps(body) };
                ItemKind::Process(self.module.processes.push(process))
            }
            // No format has both these and blocks.
            other @ (ItemKind::Cover(_) | ItemKind::FlipFlop(_)) => other,
        };
        Item { kind, ..*item }
    }

    fn copy_instance(&mut self, instance: Instance) -> Instance {
        let name = instance.name.map(|name| Name { id: self.plain(name), ..name });
        let array = instance.array.map(|bounds| self.copy_bounds(bounds));
        let overrides = self.copy_connections(instance.overrides);
        let start = self.module.connections.len();
        self.copy_connections(instance.connections);
        self.connect_wildcard(&instance);
        let connections = List::since(start, &self.module.connections);
        Instance { name, array, overrides, connections, ..instance }
    }

    fn copy_connections(&mut self, connections: List<Connection>) -> List<Connection> {
        let start = self.module.connections.len();
        for connection in connections.of(&self.written.connections) {
            let value = connection.value.map(|value| self.copy(value));
            self.module.connections.push(Connection { value, ..*connection });
        }
        List::since(start, &self.module.connections)
    }

    /// A port that has no net of its name stays open.
    fn connect_wildcard(&mut self, instance: &Instance) {
        let (written, Some(span)) = (self.written, instance.wildcard) else { return };
        let named = instance.connections.of(&written.connections).iter().filter_map(|it| it.pin);
        let named: FxHashSet<_> = named.map(|pin| pin.id).collect();
        for port in (self.ports_of)(written.names.text(instance.type_name.id)) {
            if let Some(id) = written.names.find(&port).filter(|id| !named.contains(id))
                && let Some(net) = self.lookup(id)
            {
                let value = Some(self.module.add_expr(ExprKind::Name(net), span));
                let pin = Some(Name { id, span });
                self.module.connections.push(Connection { pin, value, span });
            }
        }
    }

    fn copy_steps(&mut self, steps: &[Step]) -> Vec<Step> {
        let copy = |step: &Step| match step {
            &Step::Assign { target, value } => {
                Step::Assign { target: self.copy(target), value: self.copy(value) }
            }
            Step::Choice(choice) => Step::Choice(self.copy_choice(choice)),
        };
        steps.iter().map(copy).collect()
    }

    fn copy_choice(&mut self, choice: &Choice<Vec<Step>>) -> Choice<Vec<Step>> {
        let mut arms = Vec::new();
        for (labels, body) in &choice.arms {
            let labels = labels.iter().map(|&label| self.copy(label)).collect();
            arms.push((labels, self.copy_steps(body)));
        }
        Choice {
            subject: choice.subject.map(|subject| self.copy(subject)),
            wildcards: choice.wildcards,
            arms,
            otherwise: choice.otherwise.as_ref().map(|body| self.copy_steps(body)),
        }
    }
}
