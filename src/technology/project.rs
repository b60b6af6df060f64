//! `aqfp.toml`: the settings and the cell library of the netlists below it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::{CellDefinition, Define, Layer};
use crate::diagnostic::codes::{BAD_SETTING, UNKNOWN_SETTING};
use crate::diagnostic::{Diagnostic, Span};
use crate::spelling::nearest_keyword;

const CELLS: &str = "cells";
pub(super) const INCLUDE_DIRS: &str = "include_dirs";
pub(super) const DEFINES: &str = "defines";
pub(super) const LIBRARIES: &str = "libraries";
pub(super) const FILES: &str = "files";
/// The keys that are no setting.
const OTHER_KEYS: [&str; 5] = [CELLS, INCLUDE_DIRS, DEFINES, LIBRARIES, FILES];

/// Settings for the AQFP netlists in this folder and below it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Project {
    pub layer: Layer,
    /// Your own cells, by name.
    pub cells: BTreeMap<String, CellDefinition>,
    /// Where each of `cells` is named.
    pub cell_spans: BTreeMap<String, Span>,
    /// Relative to this file.
    pub include_dirs: Vec<PathBuf>,
    pub defines: Vec<Define>,
    /// Relative to this file, each with the place where it is named.
    pub libraries: Vec<(PathBuf, Span)>,
    /// Where the editor looks up modules: files, folders or globs, relative to this file.
    pub files: Vec<PathBuf>,
}

impl Project {
    pub const FILE_NAME: &str = "aqfp.toml";

    /// The nearest `aqfp.toml` in a folder above `netlist`.
    pub fn find(netlist: &Path) -> Option<PathBuf> {
        let netlist = std::path::absolute(netlist).ok()?;
        let mut folder = netlist.parent()?.to_owned();
        // The folder before a `..` is not above the file.
        if folder.components().any(|component| component == Component::ParentDir) {
            folder = folder.canonicalize().ok()?;
        }
        folder.ancestors().map(|folder| folder.join(Self::FILE_NAME)).find(|path| path.is_file())
    }

    /// Reads decoded text. A bad entry is reported and left out.
    pub fn from_toml(text: &str) -> (Self, Vec<Diagnostic>) {
        let text = with_line_feeds(text);
        let mut project = Self::default();
        let table = match DeTable::parse(&text) {
            Ok(table) => table.into_inner(),
            Err(error) => return (project, vec![located(&error, 0..0)]),
        };
        let mut errors = Vec::new();
        for (key, value) in &table {
            let name = (key.get_ref().as_ref(), span(key.span()));
            match name.0 {
                CELLS => project.read_cells(value, &mut errors),
                DEFINES => project.read_defines(&text, value, &mut errors),
                INCLUDE_DIRS => {
                    let folders = strings(name.0, value, &mut errors).into_iter();
                    project.include_dirs = folders.map(|(folder, _)| folder.into()).collect();
                }
                FILES => {
                    let files = strings(name.0, value, &mut errors).into_iter();
                    project.files = files.map(|(file, _)| file.into()).collect();
                }
                LIBRARIES => {
                    let files = strings(name.0, value, &mut errors).into_iter();
                    project.libraries = files.map(|(file, span)| (file.into(), span)).collect();
                }
                key if nearest_keyword(key, OTHER_KEYS).is_some() => {
                    errors.push(unknown_key(name, &OTHER_KEYS));
                }
                _ => errors.extend(project.read_setting(&text, name, value).err()),
            }
        }
        errors.sort_by_key(|error| error.span.start());
        (project, errors)
    }

    fn read_setting(
        &mut self,
        text: &str,
        key: (&str, Span),
        value: &Spanned<DeValue>,
    ) -> Result<(), Diagnostic> {
        let number = value.get_ref().as_integer();
        let number = number.and_then(|it| i64::from_str_radix(it.as_str(), it.radix()).ok());
        let number = number.map(|number| number.to_string());
        let word = value.get_ref().as_str();
        let spelt = number.as_deref().or(word).unwrap_or(&text[value.span()]);
        self.layer.set_located(key, (spelt, span(value.span()))).map_err(|mut error| {
            if error.code == BAD_SETTING
                && !matches!(error.suggestion.as_deref(), Some("true" | "false"))
            {
                error.suggestion = error.suggestion.map(|word| format!("\"{word}\""));
            }
            error
        })
    }

    /// A list of `NAME` and `NAME=VALUE`, or a table of values.
    fn read_defines(&mut self, text: &str, value: &Spanned<DeValue>, errors: &mut Vec<Diagnostic>) {
        let mut defines = Vec::new();
        if let Some(table) = value.get_ref().as_table() {
            for (name, value) in table {
                let spelt = match value.get_ref().as_bool() {
                    Some(true) => "1",
                    Some(false) => continue,
                    None => value.get_ref().as_str().unwrap_or(&text[value.span()]),
                };
                defines.push((format!("{}={spelt}", name.get_ref()), span(name.span())));
            }
        } else {
            defines = strings(DEFINES, value, errors);
        }
        for (define, span) in defines {
            match define.parse() {
                Ok(define) => self.defines.push(define),
                Err(message) => errors.push(Diagnostic::error(BAD_SETTING, span, message)),
            }
        }
    }

    fn read_cells(&mut self, value: &Spanned<DeValue>, errors: &mut Vec<Diagnostic>) {
        let Some(cells) = value.get_ref().as_table() else {
            let message = "`cells` must hold a table for each cell, as in `[cells.xor2]`";
            return errors.push(Diagnostic::error(BAD_SETTING, span(value.span()), message));
        };
        for (name, cell) in cells {
            match read_cell(name.get_ref(), cell) {
                Ok(cell) => {
                    self.cells.insert(name.get_ref().to_string(), cell);
                    self.cell_spans.insert(name.get_ref().to_string(), span(name.span()));
                }
                Err(error) => errors.push(error),
            }
        }
    }
}

fn strings(
    key: &str,
    value: &Spanned<DeValue>,
    errors: &mut Vec<Diagnostic>,
) -> Vec<(String, Span)> {
    let entries = value.get_ref().as_array().map_or(std::slice::from_ref(value), |it| &it[..]);
    let mut strings = Vec::new();
    for entry in entries {
        match entry.get_ref().as_str() {
            Some(string) => strings.push((string.to_owned(), span(entry.span()))),
            None => {
                let message = format!("`{key}` takes a list of strings");
                errors.push(Diagnostic::error(BAD_SETTING, span(entry.span()), message));
            }
        }
    }
    strings
}

fn read_cell(name: &str, cell: &Spanned<DeValue>) -> Result<CellDefinition, Diagnostic> {
    let mut keys = cell.get_ref().as_table().into_iter().flat_map(|table| table.keys());
    if let Some(key) = keys.find(|key| !CellDefinition::KEYS.contains(&key.get_ref().as_ref())) {
        return Err(unknown_key(
            (key.get_ref(), span(key.span())),
            CellDefinition::KEYS.as_slice(),
        ));
    }
    CellDefinition::deserialize(ValueDeserializer::from(cell.clone())).map_err(|error| {
        let error = located(&error, cell.span());
        Diagnostic { message: format!("cell `{name}`: {}", error.message), ..error }
    })
}

fn unknown_key((key, span): (&str, Span), known: &[&str]) -> Diagnostic {
    let nearest = nearest_keyword(key, known.iter().copied());
    let message = match nearest {
        Some(nearest) => format!("unknown key `{key}`; did you mean `{nearest}`?"),
        None => format!("unknown key `{key}`; the keys here are {}", known.join(", ")),
    };
    Diagnostic::error(UNKNOWN_SETTING, span, message).with_suggestion(nearest.map(Into::into))
}

fn located(error: &toml::de::Error, fallback: Range<usize>) -> Diagnostic {
    Diagnostic::error(BAD_SETTING, span(error.span().unwrap_or(fallback)), error.message())
}

fn span(range: Range<usize>) -> Span {
    Span::new((range.start as u32).into(), (range.end as u32).into())
}

/// TOML allows no lone carriage return. Offsets stay as they are.
fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", " \n").replace('\r', "\n")
}
