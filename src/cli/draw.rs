//! `aqfp draw`

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::input::DesignArguments;
use super::output::Destination;
use super::search::Search;
use super::{Failure, report};
use crate::emit::schematic::{Focus, Schematic, Theme};
use crate::optimize::Critical;

#[derive(Args)]
pub struct Arguments {
    /// Where to write the SVG; - is standard output
    #[arg(short, long, value_name = "OUT.svg", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Draw only the neighbourhood of this net, with an overview of the whole circuit
    #[arg(long, value_name = "NET")]
    around: Option<String>,
    /// The colours
    #[arg(long, value_enum, default_value_t)]
    theme: Theme,
    #[command(flatten)]
    design: DesignArguments,
    #[command(flatten)]
    search: Search,
}

impl Arguments {
    pub fn run(self) -> Result<(), Failure> {
        let destination = self.destination()?;
        let loaded = self.design.load()?;
        let (netlist, technology) = (loaded.netlist(), &loaded.settings.technology);
        let centre = self.around.as_deref().map(|name| netlist.driver_named(name)).transpose();
        let centre = centre.map_err(|error| Failure::Message(error.to_string()))?;

        let plan = &self.search.run(&loaded, |engine, control| engine.complete(control))?.plan;
        let at_step = technology.with_step_cycles(plan.timing().step_cycles());
        let critical_path = &Critical::new(&netlist.graph, &at_step).path;
        let schematic =
            Schematic { netlist, library: &loaded.library, technology, plan, critical_path };
        let drawing = schematic.draw(centre.map_or(Focus::None, Focus::Around), self.theme);
        destination.write(|out| out.write_all(drawing.svg.as_bytes()))?;
        if !drawing.is_whole && centre.is_none() {
            report::line("note: too large to draw whole; choose the part with `--around NET`");
        }
        Ok(())
    }

    /// A slip such as `-o adder.v` must not replace a netlist with a picture.
    fn destination(&self) -> Result<Destination, Failure> {
        let destination = Destination::new(&self.output)?;
        let is_input = self.design.files.iter().any(|file| destination.replaces(file));
        if is_input || has_other_extension(&self.output) {
            let name = self.output.display();
            return Err(Failure::Message(format!(
                "the drawing is SVG, which does not suit the name {name}; end it in `.svg`"
            )));
        }
        Ok(destination)
    }
}

fn has_other_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg"))
}
