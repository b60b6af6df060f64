//! A violation in the netlist's own names.

use crate::circuit::legality::{Conflict, ConflictKind, Pushed, Violation};
use crate::circuit::{CellId, NetId, Role, Timing};
use crate::diagnostic::codes::{
    LEVEL_LIMIT, LOOP_LENGTH, OVERLOADED_NET, UNBALANCED_PATHS, WIDE_SPLITTER,
};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::Netlist;
use crate::technology::{Level, Technology};

/// The most loads or paths that a diagnostic points at.
const MOST_RELATED: usize = 8;
/// The cells named at each end of a long path.
const PATH_END: usize = 5;

impl Violation {
    pub fn diagnostic(&self, netlist: &Netlist, technology: &Technology) -> Diagnostic {
        let report = Report { netlist, technology };
        match self {
            Self::Overloaded(net) => report.overloaded(*net),
            Self::WideSplitter(cell) => report.wide_splitter(*cell),
            Self::Clock(fault) => fault.diagnostic(netlist, technology),
            Self::Levels(conflict) => report.conflict(conflict),
        }
    }
}

/// `a -> b -> c`, without the middle of a long path.
pub fn route(cells: &[CellId], name: impl Fn(CellId) -> String) -> String {
    let names =
        |cells: &[CellId]| cells.iter().map(|&cell| name(cell)).collect::<Vec<_>>().join(" -> ");
    match cells.len().checked_sub(2 * PATH_END) {
        None | Some(0..=2) => names(cells),
        Some(hidden) => {
            let (start, end) = (names(&cells[..PATH_END]), names(&cells[PATH_END + hidden..]));
            format!("{start} -> ({hidden} more) -> {end}")
        }
    }
}

/// Connected cells of a conflict, in signal order.
struct Path {
    cells: Vec<CellId>,
    /// It holds its end up, where a short one pulls its start up.
    is_long: bool,
}

struct Report<'a> {
    netlist: &'a Netlist,
    technology: &'a Technology,
}

impl Report<'_> {
    fn overloaded(&self, net: NetId) -> Diagnostic {
        let graph = &self.netlist.graph;
        let loads = graph.loads_of(net);
        let message = format!(
            "`{}` drives {} loads, but can drive only {}",
            self.netlist.net_name(net),
            loads.len(),
            graph.capacity(net, self.technology)
        );
        let diagnostic = Diagnostic::error(OVERLOADED_NET, self.span(graph.driver(net)), message);
        loads.iter().take(MOST_RELATED).fold(diagnostic, |diagnostic, &load| {
            let label = format!("read by `{}`", self.name(graph.reader(load)));
            diagnostic.with_related(self.netlist.site(load).span(), label)
        })
    }

    fn wide_splitter(&self, cell: CellId) -> Diagnostic {
        let message = format!(
            "the splitter that drives `{}` has {} outputs, but `splitter_fanout` is {}",
            self.netlist.cell_name(cell),
            self.netlist.graph.outputs(cell).len(),
            self.technology.splitter_fanout
        );
        Diagnostic::error(WIDE_SPLITTER, self.span(cell), message)
    }

    fn conflict(&self, conflict: &Conflict) -> Diagnostic {
        let paths = self.paths(conflict);
        if let ([path], ConflictKind::Cycle) = (&paths[..], conflict.kind)
            && !conflict.pushed.contains(&Pushed::Output)
        {
            return self.loop_length(path, conflict.timing);
        }
        let shown = &paths[paths.len().saturating_sub(MOST_RELATED)..];
        let mut facts: Vec<String> =
            shown.iter().map(|path| self.describe(path, conflict.timing)).collect();
        if shown.len() < paths.len() {
            facts.insert(0, format!("{} paths lead up to these", paths.len() - shown.len()));
        }
        let (first, last) = (conflict.cells[0], conflict.cells[conflict.cells.len() - 1]);
        if let ConflictKind::Limit { from, to, limit } = conflict.kind {
            facts.splice(..0, self.floor(first, from).filter(|_| first != last));
            facts.extend(self.ceiling(last, to, limit, from));
        }
        facts.extend(self.port_rules(conflict));
        let mut diagnostic = match paths.iter().rfind(|path| !path.is_long) {
            Some(short) => {
                let meeting = short.cells[short.cells.len() - 1];
                let name = self.name(meeting);
                let message = format!("paths disagree at `{name}`: {}", facts.join("; "));
                Diagnostic::error(UNBALANCED_PATHS, self.span(meeting), message)
            }
            None => Diagnostic::error(LEVEL_LIMIT, self.span(last), facts.join("; ")),
        };
        for path in shown {
            let length = if path.is_long { "long" } else { "short" };
            let end = self.name(path.cells[path.cells.len() - 1]);
            let label = format!("the {length} path to `{end}` starts here");
            diagnostic = diagnostic.with_related(self.span(path.cells[0]), label);
        }
        diagnostic
    }

    fn loop_length(&self, path: &Path, timing: Timing) -> Diagnostic {
        let mut cells = path.cells[1..].to_vec();
        let is_register = |&cell: &CellId| self.netlist.graph.is_register(cell);
        let first = cells.iter().position(is_register).unwrap_or(0);
        cells.rotate_left(first);
        let levels =
            cells.iter().filter(|it| is_register(it)).count() as u64 * u64::from(timing.step());
        cells.push(cells[0]);
        let message = format!(
            "the loop {}, but must span exactly {levels} with `step_cycles` {}",
            self.span_of(&Path { cells: cells.clone(), ..*path }, timing),
            timing.step_cycles()
        );
        Diagnostic::error(LOOP_LENGTH, self.span(cells[0]), message)
    }

    /// Cuts the conflict wherever it turns.
    fn paths(&self, conflict: &Conflict) -> Vec<Path> {
        let step = |(pair, &pushed): (&[CellId], _)| (pair[0], pair[1], pushed);
        let mut steps: Vec<_> = conflict.cells.windows(2).zip(&conflict.pushed).map(step).collect();
        if conflict.kind == ConflictKind::Cycle {
            let turn = (1..steps.len())
                .find(|&at| steps[at].2 == Pushed::Load && steps[at - 1].2 != Pushed::Load);
            steps.rotate_left(turn.unwrap_or(0));
        }
        steps.retain(|step| step.2 != Pushed::Output);
        let path = |steps: &[(CellId, CellId, Pushed)]| {
            let (start, is_long) = (steps[0].0, steps[0].2 == Pushed::Load);
            let mut cells: Vec<_> =
                [start].into_iter().chain(steps.iter().map(|it| it.1)).collect();
            if !is_long {
                cells.reverse();
            }
            Path { cells, is_long }
        };
        steps.chunk_by(|step, next| step.2 == next.2).map(path).collect()
    }

    fn describe(&self, path: &Path, timing: Timing) -> String {
        let registers = path.cells[1..].iter().filter(|&&it| self.netlist.graph.is_register(it));
        let steps = match (registers.count(), timing.step()) {
            (0, _) => String::new(),
            (1, step) => format!(", and its register reads {step} above its own level"),
            (count, step) => {
                format!(", and its {count} registers read {step} above their own levels")
            }
        };
        self.span_of(path, timing) + &steps
    }

    fn span_of(&self, path: &Path, timing: Timing) -> String {
        let (cells, route) = (&path.cells, route(&path.cells, |cell| self.name(cell)));
        let connections = cells.len() as u32 - 1;
        let (bound, levels) = match path.is_long {
            true => ("least", connections),
            false => ("most", timing.longest(connections)),
        };
        format!("`{route}` spans at {bound} {levels} level{}", if levels == 1 { "" } else { "s" })
    }

    /// What holds the first cell of a conflict up, unless it is at level 0.
    fn floor(&self, cell: CellId, level: Level) -> Option<String> {
        let name = self.name(cell);
        match self.netlist.graph.pinned(cell) {
            Some(pin) if pin == level => Some(format!("`{name}` is pinned at level {level}")),
            _ => (level > Level(0)).then(|| format!("`{name}` is at level {level} or later")),
        }
    }

    /// What holds the last cell down, unless it is an input at level 0 like the first.
    fn ceiling(&self, cell: CellId, needed: Level, limit: Level, first: Level) -> Option<String> {
        let (graph, name) = (&self.netlist.graph, self.name(cell));
        if graph.pinned(cell) == Some(limit) {
            Some(format!("`{name}` is pinned at level {limit} but needs level {needed}"))
        } else if graph.role(cell) == Role::Output {
            let (depth, most) = (needed.0 - 1, limit.0 - 1);
            Some(format!("that takes depth {depth}, but `max_depth` is {most}"))
        } else {
            (first > Level(0)).then(|| format!("the input `{name}` must be at level {limit}"))
        }
    }

    /// An output often has the name of the cell that drives it.
    fn name(&self, cell: CellId) -> String {
        let role = if self.netlist.graph.role(cell) == Role::Output { "output " } else { "" };
        format!("{role}{}", self.netlist.cell_name(cell))
    }

    fn port_rules(&self, conflict: &Conflict) -> Vec<String> {
        let count =
            |role| conflict.cells.iter().filter(|&&it| self.netlist.graph.role(it) == role).count();
        let phases = self.technology.phases;
        let mut facts = Vec::new();
        if !self.technology.balance_inputs && count(Role::Input) > 0 {
            facts.push(format!("inputs arrive only at multiples of {phases} levels"));
        }
        if let Some(phase) = conflict.output_phase {
            facts.push(format!(
                "this is with the outputs sampled in phase {phase}, and no other phase suits them all"
            ));
        } else if count(Role::Output) > 1 {
            facts.push("all outputs are sampled at one level".to_owned());
        }
        facts
    }

    fn span(&self, cell: CellId) -> Span {
        self.netlist.map[cell].span
    }
}
