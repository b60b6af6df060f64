//! `aqfp levels`

use clap::Args;

use super::Failure;
use super::input::DesignArguments;
use super::output::Destination;
use super::planning::Search;
use crate::emit::{Skeleton, write_levels};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArguments,
    #[command(flatten)]
    search: Search,
}

impl Arguments {
    pub fn run(self) -> Result<(), Failure> {
        let loaded = self.design.load()?;
        let netlist = loaded.netlist();
        let plan = self.search.complete(&loaded)?;
        let skeleton = Skeleton::new(&netlist.graph, &loaded.settings.technology, &plan)?;
        Destination::StandardOutput
            .write(|out| write_levels(out, netlist, &loaded.library, &skeleton))
    }
}
