//! A fault of the written clocks, in the netlist's own names.

use crate::circuit::legality::{ClockFault, Misfit};
use crate::circuit::{CellId, LoadId, Role, Timing};
use crate::diagnostic::codes::{LEVEL_LIMIT, UNBALANCED_PATHS, WRONG_CLOCK};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::Netlist;
use crate::technology::{Phase, Technology};

impl ClockFault {
    pub fn diagnostic(&self, netlist: &Netlist, technology: &Technology) -> Diagnostic {
        let report = Report { netlist, technology };
        match *self {
            Self::OtherPhases(clocks) => {
                let message = format!(
                    "`{}` has {clocks} clock ports, but `phases` is {}; \
                     `aqfp optimize` writes it anew for that clock",
                    netlist.name, technology.phases
                );
                Diagnostic::error(WRONG_CLOCK, netlist.map.name_span, message)
            }
            Self::Unclocked(cell) => {
                let message = format!(
                    "{} has no clock, and a clocked netlist gives every cell and output one",
                    report.name(cell)
                );
                Diagnostic::error(WRONG_CLOCK, netlist.map[cell].span, message)
            }
            Self::Wrong { cell, why, ref working } => report.wrong(cell, why, working),
            Self::Disagreement { load, late_by } => report.disagreement(load, late_by),
            Self::OutOfBounds { cell, level } => {
                let rule = match netlist.graph.pinned(cell) {
                    Some(pin) if i64::from(pin.0) != level => {
                        format!("it is pinned at level {pin}")
                    }
                    _ if level < 0 => "nothing comes before level 0".to_owned(),
                    _ => "that is past `max_depth`".to_owned(),
                };
                let name = report.name(cell);
                let message = format!("the clocks put {name} at level {level}, but {rule}");
                Diagnostic::error(LEVEL_LIMIT, netlist.map[cell].span, message)
            }
        }
    }
}

struct Report<'a> {
    netlist: &'a Netlist,
    technology: &'a Technology,
}

impl Report<'_> {
    fn wrong(&self, cell: CellId, why: Misfit, working: &[Phase]) -> Diagnostic {
        let (problem, other) = match why {
            Misfit::Input => {
                (format!("{} is an input, so it belongs on `clk_1`", self.clocked(cell)), None)
            }
            Misfit::Output(other) => {
                let [one, usual] = [cell, other].map(|it| self.clocked(it));
                (format!("{one} must be sampled with {usual}"), Some(other))
            }
            Misfit::Connection(load) => {
                let [driver, reader] = self.ends(load);
                (self.too_long(driver, reader), Some(if cell == reader { driver } else { reader }))
            }
        };
        let clocks: Vec<String> = working.iter().map(|it| it.clock().to_string()).collect();
        let cure = match &clocks[..] {
            [] => "no other clock would work for it alone, so cells must move or be added".into(),
            _ if why == Misfit::Input => String::new(),
            _ => format!("{} would work on `{}`", self.name(cell), clocks.join("` or `")),
        };
        let message = if cure.is_empty() { problem } else { format!("{problem}; {cure}") };
        let mut error = Diagnostic::error(WRONG_CLOCK, self.clock_span(cell), message);
        error.related.extend(other.map(|it| (self.clock_span(it), "the other end".to_owned())));
        let is_written = self.netlist.map.clock_of(cell).is_some();
        error.with_suggestion(clocks.into_iter().next().filter(|_| is_written))
    }

    fn too_long(&self, driver: CellId, reader: CellId) -> String {
        let timing = Timing::new(self.technology, 1);
        let [from, to] = [driver, reader].map(|it| self.phase(it));
        format!(
            "{} reads {} after {} phases, but skip {} allows at most {}",
            self.clocked(reader),
            self.clocked(driver),
            timing.between(from, to),
            self.technology.skip,
            timing.reach(),
        )
    }

    fn disagreement(&self, load: LoadId, late_by: i64) -> Diagnostic {
        let [driver, reader] = self.ends(load);
        let rest = match self.netlist.graph.role(reader) {
            Role::Output => "the other outputs are sampled",
            Role::Register => "it reads, a step after its own level",
            Role::Input | Role::Gate | Role::Buffer => "another path",
        };
        let message = format!(
            "paths disagree at {}: the clocks bring {} there {} levels {} than {rest}",
            self.name(reader),
            self.name(driver),
            late_by.abs(),
            if late_by > 0 { "later" } else { "earlier" },
        );
        Diagnostic::error(UNBALANCED_PATHS, self.netlist.map[reader].span, message)
            .with_related(self.netlist.site(load).span(), "this connection")
    }

    fn ends(&self, load: LoadId) -> [CellId; 2] {
        let graph = &self.netlist.graph;
        [graph.driver_of(load), graph.reader(load)]
    }

    fn phase(&self, cell: CellId) -> Phase {
        self.netlist.graph.phase(cell).unwrap_or(Phase(0))
    }

    fn name(&self, cell: CellId) -> String {
        let role = if self.netlist.graph.role(cell) == Role::Output { "output " } else { "" };
        format!("{role}`{}`", self.netlist.cell_name(cell))
    }

    fn clocked(&self, cell: CellId) -> String {
        format!("{} on `{}`", self.name(cell), self.phase(cell).clock())
    }

    fn clock_span(&self, cell: CellId) -> Span {
        self.netlist.map.clock_of(cell).unwrap_or(self.netlist.map[cell].span)
    }
}
