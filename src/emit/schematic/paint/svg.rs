//! Writes SVG elements. All text is escaped here, and styles are attributes, so that the result
//! suits a strict content security policy and any program that converts it.

use std::fmt::{Display, Write};

pub const MONOSPACE: &str = "Menlo, Consolas, 'DejaVu Sans Mono', monospace";
pub const SANS_SERIF: &str = "Helvetica, Arial, 'DejaVu Sans', sans-serif";

pub type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

#[derive(Default)]
pub struct Svg(String);

/// A coordinate, to a tenth of a pixel.
#[derive(Clone, Copy)]
pub struct Px(pub f32);

impl Display for Px {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Adding zero turns -0 into 0.
        ((self.0 * 10.0).round() / 10.0 + 0.0).fmt(formatter)
    }
}

#[derive(Clone, Copy)]
pub struct Font {
    pub size: f32,
    pub colour: &'static str,
    /// `start`, `middle` or `end`.
    pub anchor: &'static str,
}

impl Svg {
    pub fn element(&mut self, name: &str, attributes: Attributes, body: impl FnOnce(&mut Self)) {
        self.start_tag(name, &[attributes]);
        self.0.push('>');
        body(self);
        self.0.extend(["</", name, ">\n"]);
    }

    pub fn empty(&mut self, name: &str, geometry: Attributes, style: Attributes) {
        self.start_tag(name, &[geometry, style]);
        self.0.push_str("/>\n");
    }

    pub fn moved(&mut self, x: f32, y: f32, body: impl FnOnce(&mut Self)) {
        self.element("g", &[("transform", &format_args!("translate({} {})", Px(x), Px(y)))], body);
    }

    pub fn path(&mut self, steps: impl Display, style: Attributes) {
        self.empty("path", &[("d", &steps)], style);
    }

    pub fn rectangle(&mut self, [x, y, width, height]: [f32; 4], style: Attributes) {
        let [x, y, width, height] = [x, y, width, height].map(Px);
        self.empty("rect", &[("x", &x), ("y", &y), ("width", &width), ("height", &height)], style);
    }

    pub fn circle(&mut self, x: f32, y: f32, radius: f32, style: Attributes) {
        self.empty("circle", &[("cx", &Px(x)), ("cy", &Px(y)), ("r", &Px(radius))], style);
    }

    /// `y` is the middle of the line.
    pub fn text(&mut self, x: f32, y: f32, font: Font, text: &str) {
        let attributes: Attributes = &[
            ("x", &Px(x)),
            ("y", &Px(y + 0.35 * font.size)),
            ("font-size", &font.size),
            ("fill", &font.colour),
            ("text-anchor", &font.anchor),
        ];
        self.element("text", attributes, |svg| svg.escaped(text));
    }

    pub fn title(&mut self, text: &str) {
        self.element("title", &[], |svg| svg.escaped(text));
    }

    pub fn finish(self) -> String {
        self.0
    }

    fn start_tag(&mut self, name: &str, attributes: &[Attributes]) {
        self.0.extend(["<", name]);
        for (key, value) in attributes.iter().copied().flatten() {
            write!(self.0, " {key}=\"").expect("a string can be written to");
            self.escaped(&value.to_string());
            self.0.push('"');
        }
    }

    fn escaped(&mut self, text: &str) {
        for letter in text.chars() {
            match letter {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                // XML has no way to write these.
                '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => self.0.push(char::REPLACEMENT_CHARACTER),
                _ => self.0.push(letter),
            }
        }
    }
}
