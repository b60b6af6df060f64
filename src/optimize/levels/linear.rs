//! Solves a [`Program`] through good_lp: with microlp, or with HiGHS under the `highs` feature.

use std::time::Duration;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Constraint, Expression, ProblemVariables, Solution, SolverModel, variable};

use super::program::Arc;
use super::{Point, Program};

/// A constraint that is no difference: the `highs` are together at least `total` levels above `low`.
pub struct SumRow {
    pub low: Point,
    pub highs: Vec<Point>,
    pub total: i64,
}

#[derive(Default)]
pub struct Options<'a> {
    pub sums: &'a [SumRow],
    /// Shortfalls are paid for in whole multiples of this, which makes an integer program.
    pub whole_multiples: Option<i32>,
    pub time_limit: Option<Duration>,
}

pub struct Solved {
    values: Vec<f64>,
    /// False if the time limit ended the search.
    pub proven: bool,
}

impl Solved {
    pub fn value(&self, point: Point) -> f64 {
        self.values[point.variable as usize] + f64::from(point.offset)
    }

    /// Rounding all levels one way keeps every whole-number difference constraint.
    pub fn rounded_up(&self, point: Point) -> i32 {
        const SOLVER_NOISE: f64 = 1e-4;
        (self.value(point) - SOLVER_NOISE).ceil() as i32
    }
}

pub fn solve(program: &Program, options: &Options) -> Result<Solved, good_lp::ResolutionError> {
    let mut model = Model::new(program, options.whole_multiples);
    let mut arcs = program.arcs.iter().peekable();
    while let Some(arc) = arcs.next() {
        let charges_excess = |next: &&Arc| {
            let reversed = (next.tail, next.head) == (arc.head, arc.tail);
            reversed && arc.price == Program::REQUIRED && next.price != Program::REQUIRED
        };
        match arcs.next_if(charges_excess) {
            Some(excess) => model.add_chain(arc, excess),
            None => model.add_arc(arc),
        }
    }
    for SumRow { low, highs, total } in options.sums {
        let rise: Expression =
            highs.iter().map(|&high| model.point(high) - model.point(*low)).sum();
        model.rows.push(rise.geq(*total as f64));
    }
    let levels: Vec<Expression> =
        (0..program.weights.len() as u32).map(|at| model.level(at)).collect();
    let Model { variables, mut objective, rows, .. } = model;
    for (level, &weight) in levels.iter().zip(&program.weights).filter(|(_, weight)| **weight != 0)
    {
        objective += level.clone() * weight as f64;
    }

    #[cfg(feature = "highs")]
    let mut solver = (variables.minimise(objective).using(good_lp::highs))
        .set_threads(1)
        .set_option("mip_rel_gap", 0.0);
    #[cfg(not(feature = "highs"))]
    let mut solver = variables.minimise(objective).using(good_lp::microlp);

    if let Some(limit) = options.time_limit {
        solver = solver.with_time_limit(limit.as_secs_f64());
    }
    let solution = solver.with_all(rows).solve()?;
    let values = levels.iter().map(|level| solution.eval(level)).collect();
    Ok(Solved { values, proven: matches!(solution.status(), SolutionStatus::Optimal) })
}

/// The simplex method slows with the number of rows, so this keeps them few.
struct Model {
    variables: ProblemVariables,
    /// Each level once it has been used, with the number of chains that it is the sum of.
    levels: Vec<Option<(Expression, usize)>>,
    objective: Expression,
    rows: Vec<Constraint>,
    whole_multiples: Option<i32>,
}

impl Model {
    /// Longer sums make the rows dense.
    const MOST_CHAINS_IN_A_LEVEL: usize = 8;

    fn new(program: &Program, whole_multiples: Option<i32>) -> Self {
        let mut levels = vec![None; program.weights.len()];
        levels[0] = Some((Expression::from(0), 0));
        let (variables, objective) = (ProblemVariables::new(), Expression::from(0));
        Self { variables, levels, objective, rows: Vec::new(), whole_multiples }
    }

    fn level(&mut self, at: u32) -> Expression {
        let fresh = || (self.variables.add(variable().min(0)).into(), 0);
        self.levels[at as usize].get_or_insert_with(fresh).0.clone()
    }

    fn point(&mut self, point: Point) -> Expression {
        self.level(point.variable) + point.offset
    }

    /// A number of levels that is paid for.
    fn paid(&mut self, price: i32) -> Expression {
        let amount = variable().min(0);
        let amount = self.variables.add(if self.whole_multiples.is_some() {
            amount.integer()
        } else {
            amount
        });
        self.objective += amount * price;
        amount * self.whole_multiples.unwrap_or(1)
    }

    fn add_arc(&mut self, arc: &Arc) {
        let mut rise = self.level(arc.head) - self.level(arc.tail);
        if arc.price != Program::REQUIRED {
            rise += self.paid(arc.price);
        }
        self.rows.push(rise.geq(arc.gap));
    }

    /// Both ends of a chain's range take one row, or none if the chain can define its upper level.
    fn add_chain(&mut self, least: &Arc, excess: &Arc) {
        let free = self.variables.add(variable().min(0).max((-excess.gap - least.gap).max(0)));
        let end = self.level(least.tail) + least.gap + free + self.paid(excess.price);
        let chains = self.levels[least.tail as usize].as_ref().map_or(0, |level| level.1);
        if self.levels[least.head as usize].is_none() && chains < Self::MOST_CHAINS_IN_A_LEVEL {
            self.levels[least.head as usize] = Some((end, chains + 1));
        } else {
            let head = self.level(least.head);
            self.rows.push(head.eq(end));
        }
    }
}
