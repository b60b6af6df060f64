//! Linear programs over differences of levels. Either solver takes them: the flow or good_lp.

use super::SamplingRange;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};

/// A level in a program: a variable plus a constant.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub variable: u32,
    pub offset: i32,
}

/// Costs `price` for each level by which `head - tail` falls short of `gap`.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub tail: u32,
    pub head: u32,
    pub gap: i32,
    pub price: i32,
}

/// Minimizes `constant`, plus each variable times its weight, plus the cost of the arcs.
/// Variable 0 is level 0, and the weights sum to 0.
#[derive(Clone, Debug)]
pub struct Program {
    pub weights: Vec<i64>,
    pub arcs: Vec<Arc>,
    pub constant: i64,
    /// A value for each variable that meets every requirement.
    pub start: Vec<i32>,
}

impl Point {
    pub const ZERO: Point = Point { variable: 0, offset: 0 };
}

impl Program {
    /// The price of an arc that may not fall short.
    pub const REQUIRED: i32 = 1 << 30;

    pub fn new() -> Self {
        Self { weights: vec![0], arcs: Vec::new(), constant: 0, start: vec![0] }
    }

    /// A point for each node, within the limits that do not come from nets. Loose ports are free
    /// of their phase here; [`super::legalize`] puts them back on it. A register shares its
    /// variable with its twin.
    pub fn of_nodes(problem: &Problem, samplings: SamplingRange, start: &Levels) -> (Self, Points) {
        let mut program = Self::new();
        let mut points = Points::with_capacity(start.len());
        for node in problem.nodes() {
            points.push(match (problem.register_of(node), problem.freedom[node]) {
                (Some(register), _) => {
                    Point { offset: points[register].offset + problem.step(), ..points[register] }
                }
                (None, Freedom::Fixed(offset)) => Point { variable: 0, offset },
                (None, _) => program.add_point(start[node]),
            });
        }
        let sampling = points[problem.sampling()];
        for node in problem.nodes() {
            if problem.inputs(node).is_empty() && points[node].variable != 0 {
                program.require(Point::ZERO, points[node], 0);
            } else if problem.freedom[node] == Freedom::LooseOutput {
                program.require(points[node], sampling, 0);
            }
        }
        program.require(Point::ZERO, sampling, samplings.least);
        if let Some(most) = samplings.most {
            program.require(sampling, Point::ZERO, -most);
        }
        (program, points)
    }

    pub fn add_point(&mut self, start: i32) -> Point {
        self.weights.push(0);
        self.start.push(start);
        Point { variable: self.start.len() as u32 - 1, offset: 0 }
    }

    /// `high` is at least `gap` above `low`.
    pub fn require(&mut self, low: Point, high: Point, gap: i32) {
        self.charge_shortfall(low, high, gap, Self::REQUIRED);
    }

    /// Charges `price` for each level by which `high` is less than `gap` above `low`.
    pub fn charge_shortfall(&mut self, low: Point, high: Point, gap: i32, price: i32) {
        let gap = gap + low.offset - high.offset;
        self.arcs.push(Arc { tail: low.variable, head: high.variable, gap, price });
    }

    /// Charges `price` for each level by which `high` is more than `free` above `low`.
    pub fn charge_excess(&mut self, low: Point, high: Point, free: i32, price: i32) {
        self.charge_shortfall(high, low, -free, price);
    }

    /// Charges `price` for each level from `low` to `high`.
    pub fn charge_span(&mut self, low: Point, high: Point, price: i32) {
        self.weights[high.variable as usize] += i64::from(price);
        self.weights[low.variable as usize] -= i64::from(price);
        self.constant += i64::from(price) * i64::from(high.offset - low.offset);
    }
}

pub type Points = index_vec::IndexVec<NodeId, Point>;
