//! Settings in a netlist's own text: `// aqfp: phases=8 splitter_fanout=3`.

use text_size::{TextLen, TextSize};

use super::{Layer, MaxDepth, Registers, StepCycles, Technology};
use crate::diagnostic::codes::BAD_SETTING;
use crate::diagnostic::{Diagnostic, Span};

/// The part of `comment` after `aqfp:`, if it is a settings comment.
pub fn settings_in_comment(text: &str, comment: Span) -> Option<Span> {
    let body = text[comment].strip_suffix("*/").unwrap_or(&text[comment]);
    let entries = body.trim_start_matches(['/', '*', '#']).trim_start().strip_prefix("aqfp:")?;
    Some(Span::at(comment.start() + body.text_len() - entries.text_len(), entries.text_len()))
}

impl Layer {
    /// Reads the settings among a file's comments. The last mention of a key wins.
    pub fn from_comments(text: &str, comments: &[Span]) -> (Self, Vec<Diagnostic>) {
        let mut layer = Self::default();
        let mut errors = Vec::new();
        for entries in comments.iter().filter_map(|&comment| settings_in_comment(text, comment)) {
            let words: Vec<_> = setting_words(text, entries).collect();
            let mut rest = words.as_slice();
            while let [key, ("=", _), value, after @ ..] = rest
                && after.first().is_none_or(|next| next.0 != "=")
            {
                errors.extend(layer.set_located(*key, *value).err());
                rest = after;
            }
            if let Some(&(word, span)) = rest.first() {
                let message = format!("expected `key=value`, such as `phases=8`, at `{word}`");
                errors.push(Diagnostic::error(BAD_SETTING, span, message));
            }
        }
        (layer, errors)
    }
}

/// Keys, values and equals signs. Commas and quotes count as space.
pub fn setting_words(text: &str, entries: Span) -> impl Iterator<Item = (&str, Span)> {
    let is_space = |letter: char| letter.is_whitespace() || ",\"'".contains(letter);
    let mut rest = &text[entries];
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_space);
        let end = rest.find(|letter| is_space(letter) || letter == '=').unwrap_or(rest.len());
        let start: TextSize = entries.end() - rest.text_len();
        let (word, after) = rest.split_at_checked(end.max(1))?;
        rest = after;
        Some((word, Span::at(start, word.text_len())))
    })
}

impl Technology {
    /// The comment that states every rule, so that no weaker source changes how a file is judged.
    /// The rules for registers are left out while they are the defaults.
    pub fn comment(&self) -> String {
        let Self { phases, skip, splitter_fanout, input_fanout, .. } = self;
        let Self { balance_inputs, balance_outputs, .. } = self;
        let max_depth = match self.max_depth {
            MaxDepth::Unlimited => "none".to_owned(),
            MaxDepth::Least => "min".to_owned(),
            MaxDepth::AtMost(depth) => depth.to_string(),
        };
        let registers = match (self.registers, self.step_cycles) {
            (Registers::Ports, _) => " registers=ports".to_owned(),
            (Registers::Loops, StepCycles::Least) => String::new(),
            (Registers::Loops, StepCycles::Exactly(cycles)) => {
                format!(" registers=loops step_cycles={cycles}")
            }
        };
        format!(
            "// aqfp: phases={phases} skip={skip} splitter_fanout={splitter_fanout} \
             input_fanout={input_fanout} balance_inputs={balance_inputs} \
             balance_outputs={balance_outputs} max_depth={max_depth}{registers}"
        )
    }
}
