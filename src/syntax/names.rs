//! Numbers the identifiers of a module, so that each mention costs one lookup.

use std::borrow::Cow;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use crate::diagnostic::Span;

define_index_type! {
    /// A distinct identifier of one module.
    pub struct NameId = u32;
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub id: NameId,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Names<'a> {
    texts: IndexVec<NameId, Cow<'a, str>>,
    /// Most names fit in the key itself, which spares a lookup the cache miss in the text.
    short: FxHashMap<Packed, NameId>,
    long: FxHashMap<Cow<'a, str>, NameId>,
}

type Packed = (u32, u32, u32);

/// Distinct names differ, since none has a zero byte.
fn pack(text: &str) -> Option<Packed> {
    let bytes = Some(text.as_bytes()).filter(|bytes| bytes.len() <= size_of::<Packed>())?;
    let packed = bytes.iter().fold(0u128, |packed, &byte| packed << 8 | u128::from(byte));
    Some((packed as u32, (packed >> 32) as u32, (packed >> 64) as u32))
}

impl<'a> Names<'a> {
    pub fn intern(&mut self, text: &'a str, span: Span) -> Name {
        let mut add = || self.texts.push(Cow::Borrowed(text));
        let id = match pack(text) {
            Some(packed) => self.short.entry(packed).or_insert_with(&mut add),
            None => self.long.entry(Cow::Borrowed(text)).or_insert_with(&mut add),
        };
        Name { id: *id, span }
    }

    /// The same, for a name that stands in no text.
    pub fn make(&mut self, text: String, span: Span) -> Name {
        let id = self.find(&text).unwrap_or_else(|| {
            let id = self.texts.push(text.clone().into());
            match pack(&text) {
                Some(packed) => self.short.insert(packed, id),
                None => self.long.insert(text.into(), id),
            };
            id
        });
        Name { id, span }
    }

    pub fn text(&self, id: NameId) -> &str {
        &self.texts[id]
    }

    pub fn find(&self, text: &str) -> Option<NameId> {
        pack(text).map_or_else(|| self.long.get(text), |packed| self.short.get(&packed)).copied()
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }

    /// A table with `value` for every name.
    pub fn table<T: Clone>(&self, value: T) -> IndexVec<NameId, T> {
        IndexVec::from_vec(vec![value; self.texts.len()])
    }
}
