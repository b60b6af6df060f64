//! Ways to give every node a level.

mod descent;
mod flow;
mod legalize;
pub mod linear;
mod program;
mod step;
mod window;

pub use descent::{ANYWHERE, UNBOUNDED, latest_driver};
pub use flow::Flow;
pub use legalize::{drop_idle_cycles, legalize};
pub use program::{Point, Points, Program};
pub use step::{TightestLoop, lengthen_step, pose, tightest_loop};
pub use window::{SamplingRange, earliest, latest, least_where};
