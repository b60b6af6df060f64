//! Which parameters an instance sets, by `#(…)` or through a `defparam`.

use rustc_hash::FxHashSet;

use super::expand::key;
use super::formula::{Defparams, Overrides};
use super::hierarchy::Hierarchy;
use super::report::Reporter;
use super::resolve::Resolved;
use super::scope::ModuleScope;
use crate::diagnostic::Span;
use crate::diagnostic::codes::WRONG_PIN;
use crate::syntax::tree::{Instance, Module, Name};

/// Where a module's body is not examined, only such a parameter may be set.
pub(super) fn is_delay(parameter: &str) -> bool {
    let name = parameter.to_ascii_lowercase();
    name.contains("delay") || name.starts_with("tpd")
}

impl Resolved<'_> {
    fn key_of(&self, name: Name) -> &str {
        self.expansion.keys.get(&name.id).map_or(self.scope.text(name.id), String::as_str)
    }

    /// Reports those that no instance has taken.
    pub fn refuse_defparams(&self, reporter: &mut Reporter) {
        if self.defparams.is_empty() || self.scope.incomplete {
            return;
        }
        let arrays = self.scope.module.instances().filter(|it| it.array.is_some());
        let arrays: FxHashSet<&str> = arrays.filter_map(|it| Some(self.key_of(it.name?))).collect();
        for (key, &(_, span)) in &self.defparams {
            let message = if key.match_indices('[').any(|(end, _)| arrays.contains(&key[..end])) {
                "a `defparam` into one instance of an array is not read; use a generate loop"
            } else {
                "this names no instance inside the module"
            };
            reporter.error(WRONG_PIN, span, message);
        }
    }

    pub fn take_defparams(&mut self, instance: &Instance) -> Defparams {
        let Some(name) = instance.name.filter(|_| !self.defparams.is_empty()) else {
            return Defparams::new();
        };
        let prefix = key(self.key_of(name), "");
        let inside = self.defparams.range(prefix.clone()..).map(|entry| entry.0);
        let keys: Vec<String> = inside.take_while(|it| it.starts_with(&prefix)).cloned().collect();
        let take =
            |key: &String| Some((key[prefix.len()..].to_owned(), self.defparams.remove(key)?));
        keys.iter().filter_map(take).collect()
    }
}

impl<'a> Hierarchy<'a> {
    /// None after an error.
    pub fn overrides(
        &mut self,
        module: &Module<'a>,
        instance: &Instance,
        defparams: Defparams,
        scope: &mut ModuleScope<'a>,
    ) -> Option<Overrides> {
        let mut overrides = Overrides::default();
        let settable = || (0..module.parameters.len()).filter(|&at| !module.parameters[at].local);
        let name_at = |at: usize| module.names.text(module.parameters[at].name.id);
        let named = |name: &str| settable().find(|&at| name_at(at) == name);
        let given = instance.overrides.of(&scope.module.connections);
        // With no parameter to set, `#5` can only be meant as a delay.
        let are_delays = settable().next().is_none() && given.iter().all(|it| it.pin.is_none());
        for (at, given) in given.iter().enumerate().filter(|_| !are_delays) {
            let found = given.pin.map_or(settable().nth(at), |name| named(scope.text(name.id)));
            let span = given.pin.map_or(given.span, |it| it.span);
            let place = self.place(found, module, span)?;
            if let Some(value) = given.value {
                overrides.values.insert(place, scope.formula(value, &mut self.reporter)?);
            }
        }
        for (key, (formula, span)) in defparams {
            if key.contains(' ') {
                overrides.deeper.insert(key, (formula, span));
            } else {
                let place = self.place(named(&key), module, span)?;
                overrides.values.insert(place, formula);
            }
        }
        Some(overrides)
    }

    /// Code that is not read may have declared it, and then no parameter has this place.
    fn place(&mut self, found: Option<usize>, module: &Module<'_>, span: Span) -> Option<usize> {
        if module.behavioural.is_some() {
            return found.or(Some(usize::MAX));
        } else if found.is_none() && !module.incomplete {
            let message = format!("`{}` has no such parameter to set", module.name);
            self.reporter.error(WRONG_PIN, span, message);
        }
        found
    }

    /// A cell that no module declares can be given delays, and nothing else.
    pub fn check_cell_parameters(
        &mut self,
        instance: &Instance,
        defparams: &Defparams,
        scope: &ModuleScope<'_>,
    ) {
        let given = instance.overrides.of(&scope.module.connections).iter().filter_map(|it| it.pin);
        let given = given.map(|name| (scope.text(name.id), name.span));
        for (name, span) in given.chain(defparams.iter().map(|(key, it)| (key.as_str(), it.1))) {
            if !is_delay(name) {
                let message =
                    format!("`{}` has no such parameter to set", scope.text(instance.type_name.id));
                self.reporter.error(WRONG_PIN, span, message);
            }
        }
    }
}
