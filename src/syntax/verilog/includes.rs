//! The order in which files are read: macros, then each file with all that it includes.

use super::Lexer;
use crate::diagnostic::codes::INCLUDE;
use crate::diagnostic::{Diagnostic, Span};
use crate::sources::{File, Role};
use crate::syntax::limits::{FILE_BYTES, INCLUDE_DEPTH, INCLUSIONS};

#[derive(Default)]
pub(super) struct Includes<'a> {
    text: &'a str,
    files: &'a [File],
    /// The files yet to be read, the next one last.
    waiting: Vec<usize>,
    /// Outermost first, each with the rest of its includer.
    open: Vec<(usize, Option<Lexer<'a>>)>,
    /// The text of each file that was included, and the directive that did it.
    entered: Vec<(Span, Span)>,
    included_bytes: usize,
    /// Names that nobody has looked for, each with its includer.
    pub unresolved: Vec<(usize, String)>,
    /// A file that a design includes is missing.
    pub has_gap: bool,
}

impl<'a> Includes<'a> {
    pub fn new(text: &'a str, files: &'a [File], first: usize) -> Self {
        let with_role = |is_wanted: fn(Role) -> bool| {
            (first..files.len()).filter(move |&at| is_wanted(files[at].role))
        };
        let macros = with_role(|role| role == Role::Defines);
        let others = with_role(|role| !matches!(role, Role::Defines | Role::Included));
        Self { text, files, waiting: macros.chain(others).rev().collect(), ..Self::default() }
    }

    /// The file that is being read, or that includes it.
    pub fn root(&self) -> usize {
        self.open.first().map_or(0, |&(file, _)| file)
    }

    pub fn is_library(&self) -> bool {
        self.files.get(self.root()).is_some_and(|file| file.role == Role::Library)
    }

    /// How many files are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    #[inline]
    pub fn is_one_file(&self, one: Span, other: Span) -> bool {
        let file = |span: Span| self.files.partition_point(|it| it.span.start() <= span.start());
        self.files.len() < 2 || file(one) == file(other)
    }

    /// `span`, or the directive that included it, in the same file as `home`.
    #[inline]
    pub fn seen_from(&self, home: Span, mut span: Span) -> Span {
        for &(file, directive) in self.entered.iter().rev() {
            if self.is_one_file(home, span) {
                break;
            } else if file.contains_range(span) {
                span = directive;
            }
        }
        if self.is_one_file(home, span) { span } else { home }
    }

    /// Reading can go on without a missing file, which is the inner error.
    pub fn enter(
        &mut self,
        name: &str,
        directive: Span,
        rest: &Lexer<'a>,
    ) -> Result<Result<Lexer<'a>, Diagnostic>, Diagnostic> {
        let includer = self.open.last().map_or(0, |&(file, _)| file);
        let file = match self.files.get(includer).and_then(|it| it.includes.get(name)) {
            Some(&Ok(file)) => file,
            problem => {
                if problem.is_none() {
                    self.unresolved.push((includer, name.into()));
                }
                self.has_gap = true;
                let problem = problem.and_then(|it| it.clone().err());
                let message = problem.unwrap_or_else(|| format!("cannot find `{name}`"));
                return Ok(Err(Diagnostic::error(INCLUDE, directive, message)));
            }
        };
        let span = self.files[file].span;
        self.entered.push((span, directive));
        self.included_bytes += usize::from(span.len());
        // A guard ends a cycle at the second visit.
        if self.open.iter().filter(|&&(open, _)| open == file).count() > 1 {
            let message = format!("`{name}` includes itself, in a cycle that never ends");
            return Err(Diagnostic::error(INCLUDE, directive, message));
        }
        for (limit, count) in [
            (INCLUDE_DEPTH, self.open.len()),
            (INCLUSIONS, self.entered.len()),
            (FILE_BYTES, self.included_bytes),
        ] {
            if count > limit.most {
                return Err(limit.exceeded(directive));
            }
        }
        self.open.push((file, Some(rest.clone())));
        Ok(Ok(Lexer::within(self.text, span)))
    }

    /// What follows the open file.
    pub fn leave(&mut self) -> Option<Lexer<'a>> {
        if self.depth() > 1 {
            return self.open.pop()?.1;
        }
        let next = self.waiting.pop()?;
        self.open = vec![(next, None)];
        Some(Lexer::within(self.text, self.files[next].span))
    }

    pub fn abandon(&mut self) {
        self.waiting.clear();
        self.open.truncate(1);
    }
}
