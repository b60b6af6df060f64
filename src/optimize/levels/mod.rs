//! Ways to give every node a level.

mod flow;
mod legalize;
pub mod linear;
mod program;
mod window;

pub use flow::Flow;
pub use legalize::{ANYWHERE, drop_idle_cycles, legalize};
pub use program::{Point, Points, Program};
pub use window::{SamplingRange, earliest, latest, latest_driver, least_where};
