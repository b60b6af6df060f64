//! The cells at each level of the whole circuit, as a bar chart.

use super::Page;
use super::svg::{Font, Px, Svg};
use crate::circuit::Role;
use crate::emit::schematic::Schematic;
use crate::emit::schematic::layout::metrics::{prose_width, text_width};
use crate::optimize::End;

pub const HEIGHT: f32 = 124.0;
const CHART_TOP: f32 = 24.0;
const CHART_HEIGHT: f32 = 80.0;
/// A deeper circuit has several levels to a bar.
const MOST_BARS: u32 = 160;
const TEXT_SIZE: f32 = 10.0;

const SERIES: [&str; 3] = ["gates", "written", "planned"];
const GATES: usize = 0;
const WRITTEN: usize = 1;
const PLANNED: usize = 2;

pub struct Histogram {
    /// Gates, written buffers and splitters, and planned ones.
    pub bars: Vec<[u64; 3]>,
    levels_per_bar: u32,
    levels: u32,
}

impl Histogram {
    pub fn new(Schematic { netlist, plan, .. }: Schematic) -> Self {
        let graph = &netlist.graph;
        let read_level = |cell| plan.timing().read_level(graph.role(cell), plan.level(cell));
        let levels = graph.cells().map(read_level).max().map_or(1, |last| last.0 + 1);
        let levels_per_bar = levels.div_ceil(MOST_BARS);
        let bars = vec![[0; 3]; levels.div_ceil(levels_per_bar) as usize];
        let mut histogram = Self { bars, levels_per_bar, levels };
        for cell in graph.cells() {
            match graph.role(cell) {
                Role::Gate => histogram.add(GATES, plan.level(cell).0, 1, 1),
                Role::Buffer | Role::Register => histogram.add(WRITTEN, plan.level(cell).0, 1, 1),
                Role::Input | Role::Output => {}
            }
        }
        for net in graph.nets() {
            for branch in plan.tree(net) {
                let first = plan.buffer_level(graph, net, branch, 0);
                histogram.add(PLANNED, first.0, branch.buffers, plan.timing().reach());
                histogram.add(PLANNED, branch.level.0, u32::from(branch.end == End::Splitter), 1);
            }
        }
        histogram
    }

    /// Counts `cells` that are `step` levels apart, a bar at a time: chains run to millions.
    fn add(&mut self, series: usize, mut level: u32, mut cells: u32, step: u32) {
        while cells > 0 {
            let bar = level / self.levels_per_bar;
            let here = ((bar + 1) * self.levels_per_bar - level).div_ceil(step).min(cells);
            self.bars[bar as usize][series] += u64::from(here);
            (level, cells) = (level + here * step, cells - here);
        }
    }

    /// The mean cells per level in each bar, with the levels that it covers.
    fn means(&self) -> impl Iterator<Item = (u32, u32, [f32; 3])> {
        (0..).step_by(self.levels_per_bar as usize).zip(&self.bars).map(|(first, bar)| {
            let end = self.levels.min(first + self.levels_per_bar);
            (first, end, bar.map(|cells| cells as f32 / (end - first) as f32))
        })
    }
}

impl Page<'_> {
    pub(super) fn overview(&self, svg: &mut Svg, width: f32) {
        let histogram = Histogram::new(self.schematic);
        let tallest = histogram.means().map(|it| it.2.iter().sum()).fold(1.0, f32::max).ceil();
        let font = Font { size: TEXT_SIZE, colour: self.palette.faint_ink, anchor: "end" };
        let left = self.margin_width().max(text_width(&tallest.to_string(), TEXT_SIZE) + 6.0);
        let x = |level: u32| left + (width - left) * level as f32 / histogram.levels as f32;
        let floor = CHART_TOP + CHART_HEIGHT;
        svg.text(left - 6.0, CHART_TOP + 4.0, font, &tallest.to_string());
        svg.text(left - 6.0, floor - 4.0, font, "0");
        self.overview_key(svg, &histogram, left);

        if let (Some(first), Some(last)) = (self.layout.rows.first(), self.layout.rows.last()) {
            let (from, to) = (x(*first.levels.start()), x(last.levels.end() + 1).min(width));
            let window = [from, CHART_TOP - 3.0, (to - from).max(2.0), CHART_HEIGHT + 3.0];
            svg.rectangle(window, &[("fill", &self.palette.mark), ("opacity", &0.14)]);
        }
        for (first, end, means) in histogram.means() {
            let mut top = floor;
            for (series, mean) in means.into_iter().enumerate().filter(|it| it.1 > 0.0) {
                let height = mean / tallest * CHART_HEIGHT;
                top -= height;
                self.bar(svg, series, [x(first), top, (x(end) - x(first)) * 0.85, height]);
            }
        }
        let axis = format_args!("M{} {floor}H{}", Px(left), Px(width));
        svg.path(axis, &[("stroke", &self.palette.faint_ink), ("stroke-width", &0.6)]);
        for level in (0..histogram.levels).step_by(tick_step(histogram.levels)) {
            let middle = (x(level) + x(level + 1)) / 2.0;
            svg.text(middle, floor + 10.0, Font { anchor: "middle", ..font }, &format!("L{level}"));
        }
    }

    fn overview_key(&self, svg: &mut Svg, histogram: &Histogram, mut x: f32) {
        let font = Font { size: TEXT_SIZE, colour: self.palette.ink, anchor: "start" };
        let heading = "Cells per level:";
        svg.text(x, 8.0, font, heading);
        x += prose_width(heading, TEXT_SIZE);
        for (series, name) in SERIES.into_iter().enumerate() {
            if histogram.bars.iter().any(|bar| bar[series] > 0) {
                self.bar(svg, series, [x, 3.5, 9.0, 9.0]);
                svg.text(x + 13.0, 8.0, font, name);
                x += 24.0 + prose_width(name, TEXT_SIZE);
            }
        }
        svg.rectangle([x, 3.5, 9.0, 9.0], &[("fill", &self.palette.mark), ("opacity", &0.35)]);
        svg.text(x + 13.0, 8.0, font, "levels drawn above");
    }

    fn bar(&self, svg: &mut Svg, series: usize, area: [f32; 4]) {
        let colour = if series == GATES { self.palette.ink } else { self.palette.splitter };
        let opacity = if series == PLANNED { 0.4 } else { 0.9 };
        svg.rectangle(area, &[("fill", &colour), ("opacity", &opacity)]);
    }
}

/// 1, 2 or 5 times a power of ten, for at most seven labels.
fn tick_step(levels: u32) -> usize {
    let mut steps = (0..9).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    steps.find(|step| step * 7 >= levels as usize).unwrap_or(levels as usize)
}
