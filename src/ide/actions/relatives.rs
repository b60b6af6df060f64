//! What the other files of the designs that hold a module mean for an edit of it.

use std::cell::OnceCell;
use std::path::Path;

use smol_str::SmolStr;

use crate::elaborate::{self, ModuleKind, Scope};
use crate::emit::edits::{Outside, Refusal};
use crate::ide::project::{Contents, Elsewhere, obscured, steps};
use crate::ide::users::Users;
use crate::ide::{Module, Workspace};
use crate::syntax::Format;

/// Looks into the workspace only when it is asked something.
pub struct Relatives<'a> {
    module: Module<'a>,
    workspace: &'a dyn Workspace,
    users: OnceCell<Option<Users<'a>>>,
}

impl<'a> Relatives<'a> {
    pub fn new(module: Module<'a>, workspace: &'a dyn Workspace) -> Self {
        Self { module, workspace, users: OnceCell::new() }
    }

    /// Whether another file gives values to the module, or by a `defparam` to an instance in it.
    pub fn set_parameters(&self) -> bool {
        let Some(outline) = self.module.outline() else { return false };
        let instances = self.module.snapshot.design().instances_in(outline.span).iter();
        let submodules = instances.filter(|it| it.cell_type.is_none()).flat_map(|it| &it.name);
        let members: Vec<&str> =
            outline.parameters.iter().chain(submodules).map(|it| &*it.0).collect();
        let Some(users) = (!members.is_empty()).then(|| self.users()).flatten() else {
            return false;
        };
        let files = users.read(users.above()).unwrap_or_default();
        let scopes = users.scopes(&files);
        files.iter().any(|Elsewhere { text, found, .. }| {
            let may_override = || {
                found.iter().any(|it| it.sets_parameters) || obscured(text).contains(&*outline.name)
            };
            !outline.parameters.is_empty() && may_override()
                || text.contains("defparam")
                    && steps(text).iter().any(|it| {
                        it.is_defparam && scopes.contains(it.from) && members.contains(&it.to)
                    })
        })
    }

    fn users(&self) -> Option<&Users<'a>> {
        let new = || Some(Users::new(self.module.snapshot, self.module.outline()?, self.workspace));
        self.users.get_or_init(new).as_ref()
    }

    /// Whether the module `name` in the file at `path` is the library's cell, with these `pins`.
    fn is_cell(&self, path: &Path, name: &str, pins: &[SmolStr]) -> Option<bool> {
        let text = self.workspace.text(path).ok()?;
        // On its own it would be taken for a design.
        let text =
            format!("{}\nmodule top; endmodule", &text[Contents::of(&text).module(name)?.span]);
        let library = self.module.snapshot.library();
        let design = elaborate::read(&text, Format::Verilog, library, Scope::EachModule);
        let module = design.modules.first()?;
        let ports = module.ports.iter().map(|it| (&it.name, it.cell_pin));
        let wanted = pins.iter().enumerate().map(|(at, pin)| (pin, Some(at)));
        Some(matches!(module.kind, ModuleKind::Cell(_)) && ports.eq(wanted))
    }
}

impl Outside for Relatives<'_> {
    /// A test bench, which has no ports, is no design.
    fn uses_subject(&self) -> bool {
        let Some(users) = self.users() else { return false };
        let is_bench = |it: &Contents| {
            !it.modules.is_empty() && it.modules.iter().all(|module| module.ports.is_empty())
        };
        let own = self.module.snapshot.path();
        users.direct().iter().any(|&it| it != own && !users.contents(it).is_some_and(is_bench))
    }

    fn defines_cell(&self, name: &str, pins: &[SmolStr]) -> Result<bool, Refusal> {
        let Some(users) = self.users() else { return Ok(false) };
        let (catalog, snapshot) = (&users.catalogs[0], self.module.snapshot);
        let (own, is_listed) =
            (snapshot.path(), !snapshot.analysis.environment.setup.files.is_empty());
        let definers = catalog.cell_definers(name, own, snapshot.library());
        let mut paths = definers.iter().map(|it| &**it.path);
        let mut files = users.around();
        files.extend(paths.find(|path| catalog.is_library(path, name, own, is_listed)));
        files.retain(|&it| {
            it != own && users.contents(it).is_some_and(|it| it.module(name).is_some())
        });
        match files.iter().find(|path| self.is_cell(path, name, pins) != Some(true)) {
            Some(path) => Err(Refusal::CellDiffers(name.into(), path.display().to_string())),
            None => Ok(!files.is_empty()),
        }
    }
}
