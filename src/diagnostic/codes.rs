//! Every kind of diagnostic, with its severity and its meaning. `docs/diagnostics.md` is generated
//! from this list: `UPDATE_EXPECT=1 cargo test codes`.

/// A stable, kebab-case name for one kind of diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(&'static str);

impl Code {
    pub fn name(self) -> &'static str {
        self.0
    }
}

macro_rules! codes {
    ($($section:literal { $($(#[doc = $line:literal])+ $id:ident = $name:literal, $severity:literal;)+ })+) => {
        $($($(#[doc = $line])+ pub const $id: Code = Code($name);)+)+

        #[cfg(test)]
        const TABLES: &[(&str, &str)] =
            &[$(($section, concat!($("| `", $name, "` | ", $severity, " |", $($line,)+ " |\n"),+))),+];
    };
}

codes! {
    "Reading" {
        /// The text does not follow its [format](formats.md).
        SYNTAX = "syntax", "error";
        /// The design is past one of the [limits](formats.md#limits), or a module contains itself.
        LIMIT = "limit", "error";
        /// The design has behavioural code.
        NEEDS_SYNTHESIS = "needs-synthesis", "note; error on the command line";
        /// No AQFP netlist can do this: a switch, a three-state gate, a primitive with a state or a
        /// reference into an instance.
        NO_COUNTERPART = "no-counterpart", "error; in the editor, a `needs-synthesis` note";
        /// The file has no circuit, or the top module must be named with `--top`.
        NO_TOP = "no-top", "error; warning for a BLIF model that is passed over";
        /// A cell or an output reads a net that nothing drives, or an `x` or a `z`.
        NO_DRIVER = "no-driver", "error";
        /// A net is driven twice, or an input is driven.
        TWO_DRIVERS = "two-drivers", "error";
        /// A net depends on itself, with no register on the way.
        LOOP = "loop", "error";
        /// The design has a second clock, both edges of one, a gated clock, a clock that is read as
        /// data, or a level-sensitive latch.
        BAD_CLOCK = "bad-clock", "error";
        /// A register has an initial value, which AQFP cells cannot hold. Given once for a design.
        INITIAL_VALUE = "initial-value", "warning";
        /// Instances are of cells that nothing defines, or of modules with an empty body: one error
        /// lists them. Or a library's cell cannot be built in AQFP.
        UNKNOWN_CELL = "unknown-cell", "error";
        /// A pin or parameter does not exist, a pin is connected twice, or an input is left open.
        WRONG_PIN = "wrong-pin", "error";
        /// A connection has another width than its pin. A module's is computed at its own width,
        /// and then padded or cut.
        PORT_WIDTH = "port-width", "error; warning at a module";
        /// A name is declared twice, or not at all where it must be, or the header and body
        /// disagree on a port.
        BAD_DECLARATION = "bad-declaration", "error; warning for an exact repeat";
        /// A select is out of range, a constant is needed, or what is driven is no net.
        BAD_EXPRESSION = "bad-expression", "error";
        /// An `aqfp_level` is no valid level, is on a module or an input, or disagrees with another
        /// on the same cell.
        BAD_LEVEL = "bad-level", "error";
        /// A net is used without a declaration.
        IMPLICIT_NET = "implicit-net", "warning; error under `` `default_nettype none ``";
        /// A module has a library cell's name, and other pins or another function.
        REDEFINED_CELL = "redefined-cell", "warning; in the editor, error for a buffer, splitter or inverter";
        /// A module is taken for a cell, or for ISCAS'89's `dff`, though its body is not shown to be the same.
        UNEXAMINED_CELL = "unexamined-cell", "warning";
        /// Clock, bias or supply lines carry no logic, so a result lacks them and their ports.
        DROPPED_LINES = "dropped-lines", "note";
        /// An asynchronous set or reset is read as a synchronous one that also overrides the
        /// register's output. Given once for a design.
        ASYNCHRONOUS = "asynchronous-reset", "warning";
        /// An included file is missing or unreadable, or includes itself.
        INCLUDE = "bad-include", "error";
        /// This instance or include leads to an error in [another file](projects.md). Given once
        /// for each name.
        FAULTY_PART = "faulty-part", "error, in the editor";
        /// Several files define this module, and the nearest is read; or another file redefines a built-in cell.
        AMBIGUOUS_MODULE = "ambiguous-module", "note, in the editor";
        /// The file is in a format that is not read, or is only a library. It says how to go on.
        OTHER_FORMAT = "other-format", "error";
    }
    "Planning" {
        /// The plan adds cells to this net. The driver and up to 8 loads are its related locations.
        UNFINISHED_NET = "unfinished-net", "warning";
        /// More than 20 nets are unfinished. It stands in for their warnings.
        UNFINISHED_MODULE = "unfinished-module", "note";
        /// Nothing reads this cell. Given for up to 20 cells of a module.
        UNUSED_LOGIC = "unused-logic", "note";
        /// The source of this buffer could drive its loads itself, with no level changed. Given for
        /// up to 20 buffers of a module.
        NEEDLESS_BUFFER = "needless-buffer", "note";
        /// A proven [rewrite](actions.md#resynthesis) of up to three statements would save junctions.
        /// Given for the best 10 of a module.
        CHEAPER_LOGIC = "cheaper-logic", "hint, in the editor";
        /// The module's `aqfp.toml` is wrong or unreadable. The message gives the line in that
        /// file. An entry of `files` that does not exist is only a warning.
        BAD_PROJECT = "bad-project", "error, in the editor";
        /// No netlist of this logic meets `max_depth`. It gives the least that works.
        DEPTH_TOO_SMALL = "depth-too-small", "error";
        /// An `aqfp_level` leaves no room for the cells that feed it. It gives the least that
        /// works.
        PIN_TOO_LOW = "pin-too-low", "error";
        /// An `aqfp_level` leaves no room on the way through a register to another pinned cell. It
        /// gives the most that works.
        PIN_TOO_HIGH = "pin-too-high", "error";
        /// A loop does not fit into `step_cycles`. It gives the least that works, and the loop.
        STEP_TOO_SMALL = "step-too-small", "error";
        /// The circuit is too large for the chosen method or has registers, or the solver failed.
        CANNOT_OPTIMIZE = "cannot-optimize", "error";
    }
    "Legality" {
        /// A net has more loads than its driver takes. Up to 8 of them are its related locations.
        OVERLOADED_NET = "overloaded-net", "error";
        /// A splitter has more outputs than `splitter_fanout`.
        WIDE_SPLITTER = "wide-splitter", "error";
        /// One path needs more levels than another can span. It names the cells on each.
        UNBALANCED_PATHS = "unbalanced-paths", "error";
        /// A loop cannot span exactly one step for each of its registers.
        LOOP_LENGTH = "loop-length", "error";
        /// A path is too long for a pinned level or for `max_depth`.
        LEVEL_LIMIT = "level-limit", "error";
        /// In a [clocked netlist](clocked.md), a cell has no clock, or one that cannot work. It
        /// names both ends of the connection and the clocks that would. Given for up to 20 cells.
        WRONG_CLOCK = "wrong-clock", "error";
    }
    "Settings and files" {
        /// A comment or `aqfp.toml` has an unknown key. It gives the nearest known one.
        UNKNOWN_SETTING = "unknown-setting", "error";
        /// A value is not among those [allowed](settings.md#settings), a cell table is wrong, or
        /// the text is malformed.
        BAD_SETTING = "bad-setting", "error";
        /// The file cannot be read. It has no location.
        UNREADABLE_FILE = "unreadable-file", "error, in `aqfp check --json`";
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_lists_every_code() {
        let manual = expect_test::expect_file!["../../docs/diagnostics.md"];
        let mut page = manual.data();
        for (section, rows) in super::TABLES {
            let (heading, rule) = (format!("## {section}\n"), "| --- | --- | --- |\n");
            let start = page.find(&heading).expect("a heading for each section");
            let start = start + page[start..].find(rule).expect("a table") + rule.len();
            let end = page[start..].find("\n\n").map_or(page.len(), |at| start + at + 1);
            page.replace_range(start..end, rows);
        }
        manual.assert_eq(&page);
    }
}
