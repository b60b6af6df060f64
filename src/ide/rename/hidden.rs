//! The mentions of a name that a rename cannot follow, and that therefore forbid it.

use super::Named;
use crate::ide::Snapshot;
use crate::ide::project::{Elsewhere, instances, obscured, steps};
use crate::ide::users::Users;
use crate::sources::Role;
use crate::syntax::verilog::{Lexer, TokenKind, identifier};

pub(super) fn check(snapshot: &Snapshot, named: Named, users: &Users) -> Result<(), String> {
    let (module, sources) = (named.module, snapshot.sources());
    let mut files = users.read(users.above())?;
    let given = sources.files().iter().filter(|it| it.role == Role::Defines);
    for file in given.chain([&sources.files()[0]]) {
        let text = sources.text()[file.span].to_owned();
        let found = instances(&text, &module.name);
        files.push(Elsewhere { path: file.path.clone(), text, found });
    }
    if named.is_public && users.is_contested() {
        return Err(format!("macros choose among several definitions of `{}`", module.name));
    }
    // What a path has ahead of a member: the module, one of its instances, or a block in it.
    let mut scopes = users.scopes(&files);
    let (text, mut is_label) = (sources.text(), false);
    for token in Lexer::within(text, module.span) {
        scopes.extend(is_label.then(|| identifier(&text[token.span])));
        is_label = token.kind == TokenKind::Colon;
    }
    let (definer, whole) = sources.file_at(module.span.start());
    for Elsewhere { path, text, .. } in &files {
        let file = path.file_name().unwrap_or("this file".as_ref()).display();
        if named.is_public && obscured(text).contains(module.name.as_str()) {
            return Err(format!(
                "a macro or a directive in {file} may hide an instance of `{}`",
                module.name
            ));
        }
        let is_inside =
            |span| path == definer && (module.span - whole.start()).contains_range(span);
        let is_in_a_path = steps(text).iter().any(|step| match named.member {
            Some(member) => {
                step.to == member && scopes.contains(step.from) && !is_inside(step.span)
            }
            None => step.from == module.name,
        });
        if is_in_a_path {
            return Err(format!(
                "`{}` is also part of a hierarchical name in {file}",
                named.name()
            ));
        }
    }
    Ok(())
}
