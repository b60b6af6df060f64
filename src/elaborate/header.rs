//! The ports of a module, from its header and its declarations.

use smol_str::format_smolstr;

use super::report::Reporter;
use super::scope::{Binding, ModuleScope, Nature};
use crate::elaborate::{Access, Direction, Seal, SymbolId, SymbolKind};
use crate::syntax::tree::{Declaration, ExprId, ExprKind, Name, NameId};

impl ModuleScope<'_> {
    pub fn list_ports(&mut self, reporter: &mut Reporter) {
        let module = self.module;
        let mut listed = module.names.table(false);
        let (mut undirected, mut is_port) = (Vec::new(), listed.clone());
        let mut expressions = module.port_expressions.iter().peekable();
        for (position, &name) in module.ports.iter().enumerate() {
            let is_repeat = std::mem::replace(&mut is_port[name.id], true);
            if let Some(&(_, value)) = expressions.next_if(|it| it.0 == position && !is_repeat) {
                self.list_expression(name, value, &mut listed.raw, reporter);
                continue;
            }
            listed[name.id] = true;
            let is_logic = |port: SymbolId| self.netlist.symbols[port].kind != SymbolKind::Wire;
            match self.bindings[name.id] {
                _ if is_repeat => self.refuse(name, "is in the port list twice", reporter),
                Binding::Symbol(symbol) if is_logic(symbol) || self.inouts.contains(&symbol) => {
                    if is_logic(symbol) {
                        self.netlist.ports.push(symbol);
                    }
                    self.header.push((name.id, Some(symbol)));
                    self.mention(symbol, name.span, Access::Declaration);
                }
                Binding::Broken => self.incomplete = true,
                _ => undirected.push(name),
            }
        }
        self.hide_parts_of_ports(reporter);
        let is_unlisted = |it: &&Declaration| it.direction.is_some() && !listed[it.name.id];
        let unlisted = module.declarations.iter().filter(is_unlisted).map(|it| it.name);
        self.report_ports(&undirected, &unlisted.collect::<Vec<_>>(), reporter);
    }

    /// `.x({x1, x0})` is a port `x` of its own, which is connected to the nets `x1` and `x0`.
    fn list_expression(
        &mut self,
        name: Name,
        value: Option<ExprId>,
        listed: &mut [bool],
        reporter: &mut Reporter,
    ) {
        let Some(value) = value else { return self.header.push((name.id, None)) };
        self.resolve(value, Access::Declaration, reporter);
        let parts = self.nets_in(value);
        parts.iter().for_each(|&(name, _)| listed[name.index()] = true);
        let kinds: Vec<_> =
            parts.iter().map(|&(_, part)| self.netlist.symbols[part].kind).collect();
        let is_uniform = |kind| !kinds.is_empty() && kinds.iter().all(|&it| it == kind);
        let kind = [SymbolKind::Input, SymbolKind::Output].into_iter().find(|&it| is_uniform(it));
        let Some(kind) = kind.filter(|_| self.types[value].nature == Nature::Variable) else {
            self.incomplete = true;
            let problem = "must be made of inputs alone, or of outputs alone";
            return self.refuse(name, problem, reporter);
        };
        let typed = self.types[value];
        let range = match self.module.exprs[value].kind {
            ExprKind::Name(_) => self.netlist.symbols[parts[0].1].range,
            _ => (typed.width > 1).then_some((typed.width as i32 - 1, 0)),
        };
        let port = self.netlist.declare(self.text(name.id).into(), kind, range, Some(name.span));
        self.netlist.symbols[port].signed = typed.signed;
        self.netlist.ports.push(port);
        self.header.push((name.id, Some(port)));
        self.port_expressions.push((port, value));
    }

    fn nets_in(&self, root: ExprId) -> Vec<(NameId, SymbolId)> {
        let net = |name| match self.bindings[name] {
            Binding::Symbol(symbol) => Some((name, symbol)),
            _ => None,
        };
        self.module.names_in(root).filter_map(net).collect()
    }

    /// They are plain wires, and give up a name that a port has taken.
    fn hide_parts_of_ports(&mut self, reporter: &mut Reporter) {
        for (port, value) in self.port_expressions.clone() {
            for (name, part) in self.nets_in(value) {
                if self.netlist.ports.contains(&part) {
                    let name = Name { id: name, span: self.module.exprs[value].span };
                    self.refuse(name, "is a port, and part of another", reporter);
                } else {
                    self.netlist.symbols[part].kind = SymbolKind::Wire;
                }
            }
            let text = self.netlist.symbols[port].name.clone();
            let name = self.module.names.find(&text).expect("the header names it");
            self.made_names.insert(text.clone());
            if let Binding::Symbol(net) = self.bindings[name] {
                self.netlist.symbols[net].name = self.new_name(text);
            }
            self.netlist.map.seals.push((None, Seal::PortExpression));
        }
    }

    /// A port that is misspelt in one of its two places is both undirected and unlisted.
    fn report_ports(&mut self, undirected: &[Name], unlisted: &[Name], reporter: &mut Reporter) {
        for &name in unlisted {
            if let Binding::Symbol(symbol) = self.bindings[name.id] {
                self.netlist.symbols[symbol].kind = SymbolKind::Wire;
            }
        }
        let is_explained = |name: &&Name| self.incomplete || self.doubtful[name.id];
        if let Some(&name) = unlisted.iter().find(|name| !is_explained(name)) {
            self.refuse(name, "is not in the module's port list", reporter);
        } else if let Some(&name) = undirected.iter().find(|name| !is_explained(name)) {
            self.refuse(name, "is in the port list, but is no `input` or `output`", reporter);
        }
        self.incomplete |= !undirected.is_empty() || !unlisted.is_empty();
    }

    /// In BLIF and BENCH any net can be listed as an output, even an input, and more than once.
    pub fn declare_listed_ports(&mut self, reporter: &mut Reporter) {
        for direction in [Direction::Input, Direction::Output] {
            for declaration in &self.module.declarations {
                let name = declaration.name;
                match self.bindings[name.id] {
                    _ if declaration.direction != Some(direction) => {}
                    Binding::Symbol(symbol) if direction == Direction::Output => {
                        self.repeat_port(symbol, name);
                    }
                    Binding::Symbol(_) => self.declare(declaration, reporter),
                    _ => {
                        let next = self.netlist.symbols.next_idx();
                        self.declare(declaration, reporter);
                        if self.netlist.symbols.get(next).is_some() {
                            self.netlist.ports.push(next);
                            self.header.push((name.id, Some(next)));
                        }
                    }
                }
            }
        }
    }

    fn repeat_port(&mut self, port: SymbolId, name: Name) {
        self.mention(port, name.span, Access::Read);
        // The number makes the name differ from all others made here.
        let text = format_smolstr!("{}_out{}", self.text(name.id), self.repeated_ports.len());
        let text = self.new_name(text);
        let output = self.netlist.declare(text, SymbolKind::Output, None, Some(name.span));
        self.netlist.ports.push(output);
        self.header.push((name.id, Some(output)));
        self.repeated_ports.push((output, port));
    }
}
