//! Colours. Shape and line tell everything apart too, for print in grey.

use serde::Deserialize;

use crate::technology::{Level, Technology};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

pub struct Palette {
    pub page: &'static str,
    pub ink: &'static str,
    pub faint_ink: &'static str,
    pub wire: &'static str,
    pub gate: &'static str,
    pub port: &'static str,
    pub buffer: &'static str,
    pub splitter: &'static str,
    pub critical: &'static str,
    pub skip: &'static str,
    pub register: &'static str,
    pub mark: &'static str,
    /// The saturation and lightness of a phase's stripe, and of its tab in the margin.
    pub band: (f32, f32),
    pub tab: (f32, f32),
}

impl Theme {
    pub(super) fn palette(self) -> &'static Palette {
        match self {
            Self::Light => &Palette {
                page: "#ffffff",
                ink: "#1b2129",
                faint_ink: "#626c78",
                wire: "#55606d",
                gate: "#ffffff",
                port: "#e2e6eb",
                buffer: "#44546a",
                splitter: "#00806b",
                critical: "#d43d10",
                skip: "#1668dc",
                register: "#8a2fc4",
                mark: "#ffc400",
                band: (0.42, 0.96),
                tab: (0.42, 0.83),
            },
            Self::Dark => &Palette {
                page: "#1b1d21",
                ink: "#e8ebef",
                faint_ink: "#9ba4b0",
                wire: "#98a3b1",
                gate: "#3a414c",
                port: "#2f353e",
                buffer: "#b4c2d6",
                splitter: "#3fcfb2",
                critical: "#ff7a4d",
                skip: "#62adff",
                register: "#cf97f5",
                mark: "#f0c030",
                band: (0.16, 0.15),
                tab: (0.30, 0.31),
            },
        }
    }
}

/// The phases of one cycle go once round the colour wheel, starting from blue.
pub fn phase_colour(
    technology: &Technology,
    level: Level,
    (saturation, lightness): (f32, f32),
) -> String {
    let twelfths = 7.0 + 12.0 * (1.0 - technology.phase(level).0 as f32 / technology.phases as f32);
    let channel = |offset: f32| {
        let at = (offset + twelfths) % 12.0;
        let swing = (at - 3.0).min(9.0 - at).clamp(-1.0, 1.0);
        let value = lightness - saturation * lightness.min(1.0 - lightness) * swing;
        (value * 255.0).round() as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(8.0), channel(4.0))
}
