//! A laid-out scene as a page of SVG: heading, diagram, legend and overview.

mod diagram;
mod legend;
mod overview;
mod svg;
mod symbols;
mod theme;

#[cfg(test)]
pub use self::overview::Histogram;
use self::svg::{Attributes, Font, Px, SANS_SERIF, Svg};
use self::theme::Palette;
pub use self::theme::Theme;
use super::Schematic;
use super::layout::{Layout, metrics};
use super::scene::Scene;
use crate::emit::Figures;

const BORDER: f32 = 14.0;
const HEADING_HEIGHT: f32 = 42.0;
const LEAST_WIDTH: f32 = 440.0;
const TITLE_SIZE: f32 = 14.0;
const CAPTION_SIZE: f32 = 10.0;
const LONGEST_TITLE_NAME: usize = 32;

struct Page<'a> {
    schematic: Schematic<'a>,
    scene: &'a Scene,
    layout: &'a Layout,
    palette: &'static Palette,
}

pub fn paint(schematic: Schematic, scene: &Scene, layout: &Layout, theme: Theme) -> String {
    let page = Page { schematic, scene, layout, palette: theme.palette() };
    let (title, caption) = (page.title(), page.caption());
    let width = (page.margin_width() + layout.width + 2.0 * BORDER)
        .max(metrics::text_width(&title, TITLE_SIZE))
        .max(metrics::prose_width(&caption, CAPTION_SIZE))
        .max(LEAST_WIDTH);
    let (legend, legend_height) = page.legend_entries(width);
    let legend_top = HEADING_HEIGHT + layout.height + 8.0;
    let overview_top = legend_top + legend_height + 8.0;
    let height = scene.centre.map_or(overview_top - 8.0, |_| overview_top + overview::HEIGHT);
    page.sheet(width, height, |svg| {
        let font = Font { size: TITLE_SIZE, colour: page.palette.ink, anchor: "start" };
        svg.element("g", &[("font-weight", &"bold")], |svg| svg.text(0.0, 7.0, font, &title));
        let font = Font { size: CAPTION_SIZE, colour: page.palette.faint_ink, ..font };
        svg.text(0.0, 26.0, font, &caption);
        svg.moved(0.0, HEADING_HEIGHT, |svg| page.diagram(svg, width));
        svg.moved(0.0, legend_top, |svg| page.legend(svg, &legend));
        if scene.centre.is_some() {
            svg.moved(0.0, overview_top, |svg| page.overview(svg, width));
        }
    })
}

impl Page<'_> {
    fn sheet(&self, width: f32, height: f32, content: impl FnOnce(&mut Svg)) -> String {
        let [width, height] = [width, height].map(|length| (length + 2.0 * BORDER).ceil());
        let attributes: Attributes = &[
            ("xmlns", &"http://www.w3.org/2000/svg"),
            ("width", &Px(width)),
            ("height", &Px(height)),
            ("viewBox", &format_args!("0 0 {width} {height}")),
            ("font-family", &SANS_SERIF),
            ("stroke-linejoin", &"round"),
        ];
        let mut svg = Svg::default();
        svg.element("svg", attributes, |svg| {
            let style: Attributes = &[("class", &"page"), ("fill", &self.palette.page)];
            svg.rectangle([0.0, 0.0, width, height], style);
            svg.moved(BORDER, BORDER, content);
        });
        svg.finish()
    }

    fn title(&self) -> String {
        let netlist = self.schematic.netlist;
        let short = |name: &str| metrics::shortened(name, LONGEST_TITLE_NAME);
        match self.scene.centre {
            None => short(&netlist.name),
            Some(cell) => {
                format!("{}, around {}", short(&netlist.name), short(&netlist.cell_name(cell)))
            }
        }
    }

    fn caption(&self) -> String {
        let Schematic { netlist, library, technology, plan, .. } = self.schematic;
        let Figures { gates, buffers_and_splitters, jj, depth, phases, skip, step_cycles, .. } =
            Figures::new(netlist, library, technology, plan);
        let planned = match plan.added_cells() {
            0 => String::new(),
            cells if cells == buffers_and_splitters => ", all planned".to_owned(),
            cells => format!(", {cells} planned"),
        };
        let gates = if gates == 1 { "1 gate".to_owned() } else { format!("{gates} gates") };
        let step = step_cycles.map(|cycles| format!(" · step of {} levels", cycles * phases));
        let step = step.unwrap_or_default();
        format!(
            "{gates} · {buffers_and_splitters} buffers and splitters{planned} · {jj} JJ · \
             depth {depth} · {phases} phases, skip {skip}{step}"
        )
    }
}
