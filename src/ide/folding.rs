//! The parts of a file that can be folded away.

use super::target::structural_modules;
use super::{Module, Snapshot};
use crate::circuit::Role;
use crate::diagnostic::Span;
use crate::elaborate::{StatementId, StatementKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Module,
    Comments,
    /// A run of declarations, or one of buffers and splitters.
    Run,
    Statement,
}

/// The largest kinds first, so that a client's limit cuts the least useful. All span several lines.
pub fn folds(snapshot: &Snapshot) -> Vec<(Span, FoldKind)> {
    let (text, design) = (snapshot.text(), snapshot.design());
    let modules = structural_modules(snapshot).map(|module| (module.span, FoldKind::Module));
    let comments = design.comments_in(snapshot.own());
    let comments = comment_blocks(text, comments).map(|span| (span, FoldKind::Comments));
    let runs = snapshot.modules().flat_map(runs).map(|span| (span, FoldKind::Run));
    let statements = snapshot.modules().flat_map(|module| &module.netlist.map.statements);
    let statements = statements.map(|statement| (statement.span, FoldKind::Statement));
    // An editor that is given any fold stops folding by indentation.
    let comments = comments.filter(|_| !design.netlists.is_empty());
    let folds = modules.chain(comments).chain(runs).chain(statements);
    folds.filter(|&(span, _)| text[span].trim_end().contains(['\r', '\n'])).collect()
}

/// Comments on consecutive lines of their own.
fn comment_blocks<'a>(text: &'a str, comments: &'a [Span]) -> impl Iterator<Item = Span> {
    let adjoin = move |above: &Span, below: &Span| {
        let before = text[..above.start().into()].trim_end_matches([' ', '\t']);
        let gap = text[Span::new(above.end(), below.start())].trim_matches([' ', '\t']);
        matches!(gap, "\n" | "\r\n" | "\r") && (before.is_empty() || before.ends_with(['\r', '\n']))
    };
    comments.chunk_by(adjoin).map(|block| block[0].cover(block[block.len() - 1]))
}

fn runs(module: Module) -> Vec<Span> {
    let netlist = module.netlist;
    let class = |id: StatementId| {
        let mut roles = module.cells_of(id).iter().map(|&cell| netlist.graph.role(cell));
        match netlist.map.statements[id].kind {
            StatementKind::Declaration => Some(StatementKind::Declaration),
            StatementKind::Cell if roles.next() == Some(Role::Buffer) => Some(StatementKind::Cell),
            _ => None,
        }
    };
    let classed: Vec<_> =
        netlist.map.statements.iter_enumerated().map(|(id, it)| (class(id), it.span)).collect();
    let runs = classed.chunk_by(|one, other| one.0.is_some() && one.0 == other.0);
    runs.filter(|run| run.len() > 1).map(|run| run[0].1.cover(run[run.len() - 1].1)).collect()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::fixture::Fixture;

    #[test]
    fn modules_comments_runs_and_long_statements_fold() {
        let source = "// one\n// two\nmodule m(a, y); // not\n// this\ninput a;\noutput y;
            and_bb g(a,\n1'b1, p);\nbfr one(p, q);\nbfr two(q, y);\nendmodule";
        let line = |offset: text_size::TextSize| source[..offset.into()].matches('\n').count();
        let show = |(span, kind): (Span, _)| {
            format!("{kind:?} {}-{}\n", line(span.start()), line(span.end()))
        };
        let folds: String = folds(&Fixture::new(source).snapshot).into_iter().map(show).collect();
        expect![[r#"
            Module 2-10
            Comments 0-1
            Run 4-5
            Run 8-9
            Statement 6-7
        "#]]
        .assert_eq(&folds);
    }
}
