//! `aqfp levels`

use clap::Args;

use super::Failure;
use super::input::DesignArguments;
use super::output::Destination;
use super::search::Search;
use crate::emit::write_levels;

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
        let skeleton = self.search.run(&loaded, |engine, control| engine.complete(control))?;
        Destination::StandardOutput
            .write(|out| write_levels(out, netlist, &loaded.library, &skeleton))
    }
}
