//! From text to netlists.

use super::{Design, Library, Scope};
use crate::syntax::Format;

pub fn read(_text: &str, _format: Format, _library: &Library, _scope: Scope<'_>) -> Design {
    Design::default()
}

pub fn read_aiger(_bytes: &[u8]) -> Design {
    Design::default()
}
