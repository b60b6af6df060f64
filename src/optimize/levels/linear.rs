//! Solves a [`Program`] through good_lp: with microlp, or with HiGHS under the `highs` feature.

use std::time::Duration;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, variable};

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
    let mut variables = ProblemVariables::new();
    let mut levels: Vec<Variable> = vec![variables.add(variable().min(0).max(0))];
    levels.extend(variables.add_vector(variable().min(0), program.weights.len() - 1));
    let weighted = levels.iter().zip(&program.weights).filter(|(_, weight)| **weight != 0);
    let mut objective: Expression = weighted.map(|(&level, &weight)| level * weight as f64).sum();
    let mut rows = Vec::new();
    for arc in &program.arcs {
        let mut rise = levels[arc.head as usize] - levels[arc.tail as usize];
        if arc.price != Program::REQUIRED {
            let (shortfall, unit) = match options.whole_multiples {
                Some(unit) => (variables.add(variable().integer().min(0)), unit),
                None => (variables.add(variable().min(0)), 1),
            };
            rise += shortfall * unit;
            objective += shortfall * arc.price;
        }
        rows.push(rise.geq(arc.gap));
    }
    let level = |point: &Point| levels[point.variable as usize] + point.offset;
    for SumRow { low, highs, total } in options.sums {
        let rise: Expression = highs.iter().map(|high| level(high) - level(low)).sum();
        rows.push(rise.geq(*total as f64));
    }

    #[cfg(feature = "highs")]
    let mut model = (variables.minimise(objective).using(good_lp::highs))
        .set_threads(1)
        .set_option("mip_rel_gap", 0.0);
    #[cfg(not(feature = "highs"))]
    let mut model = variables.minimise(objective).using(good_lp::microlp);

    if let Some(limit) = options.time_limit {
        model = model.with_time_limit(limit.as_secs_f64());
    }
    let solution = model.with_all(rows).solve()?;
    let values = levels.iter().map(|&level| solution.value(level)).collect();
    Ok(Solved { values, proven: matches!(solution.status(), SolutionStatus::Optimal) })
}
