//! A cell as a Verilog module.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::syntax::verilog::escape;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    pub name: SmolStr,
    /// Its module, or else why it cannot be used, as words that follow its name.
    pub verilog: Result<String, String>,
    /// The order of its pins is part of its definition, so they can be connected by position.
    pub is_ordered: bool,
}

/// A module in the making.
#[derive(Default)]
pub(super) struct Draft {
    ports: Vec<String>,
    body: String,
    names: FxHashSet<String>,
}

impl Draft {
    /// `direction` is a keyword.
    pub fn port(&mut self, direction: &str, name: &str) -> Result<(), String> {
        let name = self.declare(name)?;
        self.ports.push(format!("{direction} {name}"));
        Ok(())
    }

    /// Gives the text that stands for `name`.
    pub fn declare(&mut self, name: &str) -> Result<String, String> {
        if !is_writable(name) || !self.names.insert(name.into()) {
            return Err(format!("has two pins called `{name}`, or that is no name"));
        }
        Ok(escape(name).into_owned())
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn statement(&mut self, text: impl AsRef<str>) {
        _ = writeln!(self.body, "{};", text.as_ref());
    }

    pub fn finish(self, name: &str) -> Result<String, String> {
        if !is_writable(name) {
            return Err("has a name that no netlist can spell".into());
        }
        Ok(format!("module {}({});\n{}endmodule", escape(name), self.ports.join(", "), self.body))
    }
}

fn is_writable(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte > b' ')
}
