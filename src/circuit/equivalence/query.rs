//! Asks a SAT solver whether two signals of a miter can differ.
//!
//! The solver first sees only the gates nearest to the two, and takes the rest for free variables.
//! If they cannot differ even so, they are equal. Otherwise it is shown more.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use super::miter::{Edge, Miter};

const FIRST_WINDOW: usize = 24;
const WINDOW_GROWTH: usize = 6;
/// A conflict takes about as long as telling the solver of this many gates.
const STEPS_PER_CONFLICT: u64 = 10;
const CONFLICTS_BETWEEN_LOOKS: u64 = 128;

/// What a proof may spend.
pub struct Allowance<'a> {
    /// Each takes a microsecond or two. Unlike a clock, they make results repeat.
    pub steps: u64,
    /// Whether the caller has lost interest.
    pub stopped: &'a dyn Fn() -> bool,
}

impl Allowance<'_> {
    pub fn is_spent(&self) -> bool {
        self.steps == 0 || (self.stopped)()
    }

    pub(super) fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub conflicts: u64,
    /// The nodes that the solver may be shown.
    pub window: usize,
}

pub enum Reply {
    Equal,
    /// They differ when these nodes, all of them variables, have these values.
    Different(Vec<(usize, bool)>),
    Unknown,
}

pub fn compare(
    miter: &Miter,
    edges: [Edge; 2],
    limits: Limits,
    allowance: &mut Allowance,
) -> Reply {
    let left = limits.conflicts.min(allowance.steps / STEPS_PER_CONFLICT + 1);
    let watch = Watch { conflicts: 0, most: left, stopped: allowance.stopped };
    let mut query = Query {
        miter,
        solver: Solver::new(SolverOpts::default(), watch),
        literals: FxHashMap::default(),
        met: Vec::new(),
        defined: 0,
        clause: Vec::new(),
    };
    let reply = query.run(edges, limits.window);
    allowance.spend(10 + query.defined as u64 + STEPS_PER_CONFLICT * query.solver.cb().conflicts);
    reply
}

struct Watch<'a> {
    conflicts: u64,
    most: u64,
    stopped: &'a dyn Fn() -> bool,
}

impl Callbacks for Watch<'_> {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts += 1;
            if self.conflicts.is_multiple_of(CONFLICTS_BETWEEN_LOOKS) && (self.stopped)() {
                self.most = 0;
            }
        }
    }

    fn stop(&self) -> bool {
        self.conflicts >= self.most
    }
}

struct Query<'a> {
    miter: &'a Miter,
    solver: Solver<Watch<'a>>,
    literals: FxHashMap<usize, Lit>,
    /// The nodes that have a literal, nearest first. The first `defined` have their clauses.
    met: Vec<usize>,
    defined: usize,
    clause: Vec<Lit>,
}

impl Query<'_> {
    fn run(&mut self, edges: [Edge; 2], widest: usize) -> Reply {
        let zero = self.literal(Edge::FALSE);
        self.add_clause(&[!zero]);
        let [first, second] = edges.map(|edge| self.literal(edge));
        self.add_clause(&[first, second]);
        self.add_clause(&[!first, !second]);
        let mut window = FIRST_WINDOW;
        loop {
            self.define(window);
            let answer = self.solver.solve_limited(&[]);
            if answer == lbool::FALSE {
                return Reply::Equal;
            }
            let is_whole =
                self.met[self.defined..].iter().all(|&it| self.miter.operands(it).is_none());
            if answer == lbool::TRUE && is_whole {
                return Reply::Different(self.model());
            }
            if answer != lbool::TRUE || window >= widest {
                return Reply::Unknown;
            }
            window = window.saturating_mul(WINDOW_GROWTH);
        }
    }

    fn define(&mut self, window: usize) {
        while self.defined < window.min(self.met.len()) {
            let node = self.met[self.defined];
            self.defined += 1;
            let Some(operands) = self.miter.operands(node) else { continue };
            let (gate, [a, b, c]) = (self.literals[&node], operands.map(|it| self.literal(it)));
            for (x, y) in [(a, b), (a, c), (b, c)] {
                self.add_clause(&[!x, !y, gate]);
                self.add_clause(&[x, y, !gate]);
            }
        }
    }

    fn literal(&mut self, edge: Edge) -> Lit {
        let literal = *self.literals.entry(edge.node()).or_insert_with(|| {
            self.met.push(edge.node());
            Lit::new(self.solver.new_var_default(), true)
        });
        if edge.is_inverted() { !literal } else { literal }
    }

    fn add_clause(&mut self, literals: &[Lit]) {
        self.clause.clear();
        self.clause.extend(literals);
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn model(&self) -> Vec<(usize, bool)> {
        let variables = self.met.iter().filter(|&node| (1..self.miter.first_gate()).contains(node));
        let value = |node: &usize| self.solver.value_lit(self.literals[node]) == lbool::TRUE;
        variables.map(|node| (*node, value(node))).collect()
    }
}
