//! Writes a module out for one set of parameter values: generate constructs are unrolled, names
//! inside their blocks become plain ones, and `.*` becomes connections.
//!
//! The result is an ordinary module whose spans still point at the text, so nothing after this
//! knows of blocks. A net `c` of block `g[2]` is called `g_2_c`.

use std::fmt::Write;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::formula::Overrides;
use super::logic::Logic;
use super::report::Reporter;
use super::scope::{Binding, ModuleScope, ParameterValue};
use crate::diagnostic::codes::BAD_EXPRESSION;
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::Access;
use crate::syntax::limits::{FLATTENED_SIZE, GENERATED_BLOCKS, LOOP_COUNT};
use crate::syntax::tree::{
    Behavioural, Block, BlockId, Choice, DataType, ExprId, Generate, Loop, Module, Name, NameId,
    Number, Parameter, PathId, StatementId,
};

/// The key of `name` inside `scope`, such as `g[2] c`. No name has a space in it.
pub(super) fn key(scope: &str, name: &str) -> String {
    if scope.is_empty() { name.into() } else { format!("{scope} {name}") }
}

/// What is known of an expanded module besides its tree.
#[derive(Default)]
pub(super) struct Expansion {
    /// Of the generated names.
    pub keys: FxHashMap<NameId, String>,
    /// The key of each parameter that a `defparam` sets, its value and its place.
    pub defparams: Vec<(String, ExprId, Span)>,
    pub generate_statements: FxHashSet<StatementId>,
}

/// What a name of the text stands for in the block being expanded.
#[derive(Clone)]
enum Meaning {
    Free,
    Plain(NameId),
    /// A block or a loop of them, by its key.
    Label(SmolStr),
}

/// A limit has been passed.
type Expanded = Result<(), Box<Diagnostic>>;

pub(super) struct Expander<'x, 'a> {
    /// Of the module as written. It knows only parameters.
    constants: ModuleScope<'a>,
    pub written: &'a Module<'a>,
    pub module: Module<'a>,
    pub expansion: Expansion,
    reporter: &'x mut Reporter,
    /// The ports of a cell or a module.
    pub ports_of: &'x dyn Fn(&str) -> Vec<SmolStr>,
    meanings: IndexVec<NameId, Meaning>,
    /// What the open blocks have hidden.
    hidden: Vec<(NameId, Meaning, Binding)>,
    /// The key of the innermost open block.
    scope: String,
    /// The product of the counts of the open loops.
    copies: usize,
    named: FxHashMap<String, NameId>,
    declared: FxHashSet<NameId>,
    /// The names that were reached through a path.
    reached: Vec<Name>,
}

impl Module<'_> {
    pub(super) fn needs_expansion(&self) -> bool {
        !self.generates.is_empty() || !self.paths.is_empty() || self.has_wildcards
    }
}

impl<'x, 'a> Expander<'x, 'a> {
    pub fn expand(
        mut constants: ModuleScope<'a>,
        overrides: &Overrides,
        ports_of: &'x dyn Fn(&str) -> Vec<SmolStr>,
        reporter: &'x mut Reporter,
    ) -> Result<(Module<'a>, Expansion), Box<Diagnostic>> {
        constants.declare_parameters(overrides, reporter);
        let written = constants.module;
        constants.measure_nets(written.exprs.indices(), reporter);
        let mut module = written.clone();
        let root = Block {
            items: std::mem::take(&mut module.items),
            defparams: std::mem::take(&mut module.defparams),
            generates: std::mem::take(&mut module.generates),
            ..Block::default()
        };
        module.blocks.raw.clear();
        let mut meanings = written.names.table(Meaning::Free);
        let parameters = written.parameters.iter().map(|it| it.name);
        for name in parameters.chain(written.declarations.iter().map(|it| it.name)) {
            meanings[name.id] = Meaning::Plain(name.id);
        }
        let mut expander = Self {
            constants,
            written,
            module,
            expansion: Expansion::default(),
            reporter,
            ports_of,
            meanings,
            hidden: Vec::new(),
            scope: String::new(),
            copies: 1,
            named: FxHashMap::default(),
            declared: FxHashSet::default(),
            reached: Vec::new(),
        };
        expander.contents(&root)?;
        Ok(expander.finish())
    }

    fn finish(mut self) -> (Module<'a>, Expansion) {
        for name in self.reached.iter().filter(|name| !self.declared.contains(&name.id)) {
            let key = &self.expansion.keys[&name.id];
            let mut scopes = key.match_indices(' ').map(|(end, _)| &key[..end]);
            if scopes.any(|it| self.named.get(it).is_some_and(|id| self.declared.contains(id))) {
                self.module.behavioural.get_or_insert(into_instance(name.span));
            }
        }
        self.module.incomplete |= self.constants.incomplete;
        self.module.items.sort_by_key(|item| item.statement);
        (self.module, self.expansion)
    }

    /// Adds all that is in `block` to the innermost scope.
    fn contents(&mut self, block: &Block) -> Expanded {
        for parameter in &block.parameters {
            let binding = self.constants.parameter(parameter, None, self.reporter);
            let data_type = self.copy_type(parameter.data_type);
            let value = self.copy(parameter.value);
            let name = self.declare(parameter.name, binding);
            let copy = Parameter { name, data_type, value, local: true, ..*parameter };
            self.module.parameters.push(copy);
        }
        for declaration in &block.declarations {
            let name = self.declare(declaration.name, Binding::Free);
            let copy = self.copy_declaration(declaration, name);
            self.module.declarations.push(copy);
        }
        for name in block.instances().filter_map(|instance| instance.name) {
            if !self.scope.is_empty() {
                self.declare(name, Binding::Free);
            } else if matches!(self.meanings[name.id], Meaning::Free) {
                self.meanings[name.id] = Meaning::Plain(name.id);
            }
        }
        block.generates.iter().for_each(|generate| self.declare_labels(generate));
        for item in &block.items {
            if !self.scope.is_empty() {
                self.expansion.generate_statements.insert(item.statement);
            }
            let copy = self.copy_item(item);
            self.module.items.push(copy);
        }
        for defparam in &block.defparams {
            let span = self.written.paths[defparam.path][0].0.span;
            let (key, value) = (self.path_key(defparam.path), self.copy(defparam.value));
            self.expansion.defparams.extend(key.map(|key| (key, value, span)));
        }
        for (at, generate) in block.generates.iter().enumerate() {
            self.generate(generate, at + 1)?;
        }
        Ok(())
    }

    fn declare_labels(&mut self, generate: &Generate) {
        let written = self.written;
        let bodies: Vec<BlockId> = match generate {
            Generate::Loop(it) => vec![it.body],
            Generate::Choice(choice) => choice.bodies().copied().collect(),
        };
        for block in bodies.into_iter().map(|id| &written.blocks[id]) {
            if let Some(label) = block.label {
                let key = key(&self.scope, written.names.text(label.id));
                self.hide(label.id, Meaning::Label(key.into()), Binding::Free);
            } else if block.is_transparent && matches!(generate, Generate::Choice(_)) {
                block.generates.iter().for_each(|inner| self.declare_labels(inner));
            }
        }
    }

    /// `number` counts the constructs of its scope, and names a block that has no label.
    fn generate(&mut self, generate: &Generate, number: usize) -> Expanded {
        match generate {
            Generate::Choice(choice) => {
                let Some(block) = self.taken(choice).map(|id| &self.written.blocks[id]) else {
                    return Ok(());
                };
                if block.is_transparent && block.label.is_none() {
                    return block.generates.iter().try_for_each(|it| self.generate(it, number));
                }
                self.block(block, number, None)
            }
            Generate::Loop(it) => {
                let block = &self.written.blocks[it.body];
                let (values, outer) = (self.iterations(it)?, self.copies);
                self.copies = outer.saturating_mul(values.len());
                // Later copies of a loop may be shorter than this one, but hardly by so much.
                if self.copies / 8 > GENERATED_BLOCKS.most {
                    return Err(GENERATED_BLOCKS.exceeded(it.span).into());
                }
                for value in values {
                    self.block(block, number, Some((it.variable, value)))?;
                }
                self.copies = outer;
                Ok(())
            }
        }
    }

    fn taken(&mut self, choice: &Choice<BlockId>) -> Option<BlockId> {
        let mut is_constant = true;
        for expr in choice.expressions() {
            self.constants.resolve(expr, Access::Read, self.reporter);
            is_constant &= self.constants.resolved_constant(expr, 0, self.reporter).is_some();
        }
        self.module.incomplete |= !is_constant;
        let conditions =
            is_constant.then(|| self.constants.conditions(choice, &mut Logic::default()))?;
        for ((labels, body), condition) in choice.arms.iter().zip(conditions) {
            match condition.constant() {
                Some(true) => return Some(*body),
                Some(false) => {}
                None => {
                    let span = self.written.exprs[labels[0]].span;
                    self.reporter.error(BAD_EXPRESSION, span, "this has no defined value");
                    self.module.incomplete = true;
                    return None;
                }
            }
        }
        choice.otherwise
    }

    /// Counted before any is expanded, so that an endless loop is refused at once.
    fn iterations(&mut self, it: &Loop) -> Result<Vec<i64>, Box<Diagnostic>> {
        let (outer, mut values) = (self.constants.bindings[it.variable.id], Vec::new());
        let mut next = it.first;
        loop {
            let value = self.constants.integer(next, self.reporter).map(|it| i64::from(it as i32));
            self.constants.bindings[it.variable.id] = self.variable(value.unwrap_or(0));
            let goes_on = value.and_then(|_| self.constants.integer(it.condition, self.reporter));
            self.module.incomplete |= goes_on.is_none();
            if goes_on.unwrap_or(0) == 0 {
                break;
            } else if values.len() == LOOP_COUNT.most {
                return Err(LOOP_COUNT.exceeded(it.span).into());
            }
            values.extend(value);
            next = it.next;
        }
        self.constants.bindings[it.variable.id] = outer;
        Ok(values)
    }

    fn variable(&mut self, value: i64) -> Binding {
        let value = ParameterValue { number: Number::whole(value, 32), range: (31, 0) };
        Binding::Parameter(self.constants.parameters.push(value))
    }

    fn block(&mut self, block: &Block, number: usize, variable: Option<(Name, i64)>) -> Expanded {
        if let Some(construct) = &block.behavioural {
            self.module.behavioural.get_or_insert_with(|| construct.clone());
            return Ok(());
        }
        self.reporter.generated_blocks += 1;
        let span =
            variable.map(|it| it.0).or(block.label).map_or(self.written.name_span, |it| it.span);
        if self.reporter.generated_blocks > GENERATED_BLOCKS.most {
            return Err(GENERATED_BLOCKS.exceeded(span).into());
        } else if self.module.exprs.len() > FLATTENED_SIZE.most {
            return Err(FLATTENED_SIZE.exceeded(span).into());
        }
        let label = block.label.map(|label| self.written.names.text(label.id).to_owned());
        let inner = key(&self.scope, &label.unwrap_or_else(|| format!("genblk{number}")));
        let (outer, hidden) = (std::mem::replace(&mut self.scope, inner), self.hidden.len());
        if let Some((name, value)) = variable {
            _ = write!(self.scope, "[{value}]");
            let binding = self.variable(value);
            let name = self.declare(name, binding);
            let value = self.module.add_number(Number::whole(value, 32), name.span);
            let data_type = DataType::default();
            let parameter = Parameter { name, data_type, value, local: true, is_real: false };
            self.module.parameters.push(parameter);
        }
        self.contents(block)?;
        for (name, meaning, binding) in self.hidden.drain(hidden..).rev() {
            (self.meanings[name], self.constants.bindings[name]) = (meaning, binding);
        }
        self.scope = outer;
        Ok(())
    }

    fn hide(&mut self, name: NameId, meaning: Meaning, binding: Binding) {
        let meaning = std::mem::replace(&mut self.meanings[name], meaning);
        let binding = std::mem::replace(&mut self.constants.bindings[name], binding);
        self.hidden.push((name, meaning, binding));
    }

    fn declare(&mut self, name: Name, binding: Binding) -> Name {
        let id = self.named(key(&self.scope, self.written.names.text(name.id)));
        self.declared.insert(id);
        self.hide(name.id, Meaning::Plain(id), binding);
        Name { id, ..name }
    }

    fn named(&mut self, key: String) -> NameId {
        if let Some(&id) = self.named.get(&key) {
            return id;
        }
        let mut text = key.replace([' ', '['], "_").replace(']', "").replace('-', "m");
        while self.module.names.find(&text).is_some() {
            text.push('_');
        }
        let id = self.module.names.make(text, Span::default()).id;
        self.expansion.keys.insert(id, key.clone());
        self.named.insert(key, id);
        id
    }

    /// What `name` stands for here, if anything declares or has used it.
    pub fn lookup(&self, name: NameId) -> Option<NameId> {
        match self.meanings[name] {
            Meaning::Plain(id) => Some(id),
            Meaning::Free | Meaning::Label(_) => None,
        }
    }

    /// A name that nothing declares is an implicit net of the innermost scope.
    pub fn plain(&mut self, name: Name) -> NameId {
        match self.lookup(name.id) {
            Some(id) => id,
            None if self.scope.is_empty() => {
                self.meanings[name.id] = Meaning::Plain(name.id);
                name.id
            }
            None => self.declare(name, Binding::Free).id,
        }
    }

    pub fn reach(&mut self, path: PathId, span: Span) -> NameId {
        let (first, _) = self.written.paths[path][0];
        let key = self.path_key(path).unwrap_or_default();
        let is_own = self.written.names.text(first.id) == self.written.name && !key.contains(' ');
        if let Some(name) = self.written.names.find(&key).filter(|_| is_own) {
            return name;
        }
        let root = key.split([' ', '[']).next().and_then(|it| self.written.names.find(it));
        let is_in_block = matches!(self.meanings[first.id], Meaning::Label(_))
            || root.is_some_and(|it| matches!(self.meanings[it], Meaning::Label(_)));
        if !is_in_block && !key.is_empty() {
            self.module.behavioural.get_or_insert(into_instance(first.span));
        }
        let id = self.named(key);
        self.reached.push(Name { id, span });
        id
    }

    /// None after an error.
    fn path_key(&mut self, path: PathId) -> Option<String> {
        let (written, mut whole) = (self.written, String::new());
        for (at, &(name, index)) in written.paths[path].iter().enumerate() {
            let text = written.names.text(name.id);
            whole = match &self.meanings[name.id] {
                Meaning::Label(label) if at == 0 => label.to_string(),
                Meaning::Plain(id) if at == 0 && self.declared.contains(id) => {
                    self.expansion.keys[id].clone()
                }
                Meaning::Free if at == 0 && text == written.name => continue,
                _ => key(&whole, text),
            };
            if let Some(index) = index {
                let index = self.constants.integer(index, self.reporter);
                self.module.incomplete |= index.is_none();
                _ = write!(whole, "[{}]", index?);
            }
        }
        Some(whole)
    }
}

fn into_instance(span: Span) -> Behavioural {
    Behavioural::unbuildable(span, "a reference to a net of another module")
}
