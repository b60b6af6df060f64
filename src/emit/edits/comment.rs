//! Edits to a file's `// aqfp:` comment.

use text_size::{TextLen, TextSize};

use super::patch::{Edit, Patch};
use crate::diagnostic::Span;
use crate::syntax::Format;
use crate::technology::{Layer, Settings, Technology, setting_words, settings_in_comment};

/// Makes the file's comments state `technology`, adding only what they do not already imply.
///
/// A part's comment counts for the designs that use it, so it leaves their depth and step open.
pub(super) fn state_rules(
    comments: &[Span],
    technology: &Technology,
    is_part: bool,
    patch: &mut Patch,
) {
    let all = technology.comment();
    let is_for_a_whole = |entry: &str| {
        ["max_depth=", "registers=", "step_cycles="].iter().any(|it| entry.starts_with(it))
    };
    let wanted: Vec<&str> = all.split(' ').filter(|it| !(is_part && is_for_a_whole(it))).collect();
    let Some(entries) = settings(patch.text, comments).last() else {
        return patch.insert_lines(start_of(patch.text), "", &[wanted.join(" ")]);
    };
    let stated = Settings::resolve([&Layer::from_comments(patch.text, comments).0]).technology;
    let other_clock = (stated.phases, stated.skip) != (technology.phases, technology.skip);
    let stated = stated.comment();
    let is_missing = |entry: &&str| {
        let is_clock = entry.starts_with("phases=") || entry.starts_with("skip=");
        if is_clock { other_clock } else { stated.split(' ').all(|it| it != *entry) }
    };
    let missing: Vec<&str> = wanted.into_iter().filter(is_missing).collect();
    if !missing.is_empty() {
        append(entries, &missing.join(" "), patch);
    }
}

/// Sets `phases` and drops any `skip`, which then follows from it.
pub fn set_clock(text: &str, comments: &[Span], format: Format, phases: u32) -> Vec<Edit> {
    let mut patch = Patch::new(text, comments);
    let mut entry = Some(format!("phases={phases}"));
    for entries in settings(text, comments) {
        let words: Vec<(&str, Span)> = setting_words(text, entries).collect();
        for window in words.windows(3) {
            let [("phases" | "skip", key), ("=", _), (_, value)] = window else { continue };
            let quotes = text[value.end().into()..].starts_with(['"', '\'']);
            let end = value.end() + TextSize::from(u32::from(quotes));
            match entry.take() {
                Some(entry) => patch.replace(Span::new(key.start(), end), entry),
                None => {
                    let before = text[..key.start().into()].trim_end_matches([' ', '\t', ',']);
                    patch.replace(Span::new(before.text_len(), end), "");
                }
            }
        }
    }
    match (entry, settings(text, comments).last()) {
        (None, _) => {}
        (Some(entry), Some(entries)) => append(entries, &entry, &mut patch),
        (Some(entry), None) => {
            let marker = if format == Format::Verilog { "//" } else { "#" };
            patch.insert_lines(start_of(text), "", &[format!("{marker} aqfp: {entry}")]);
        }
    }
    patch.finish().unwrap_or_default()
}

fn settings(text: &str, comments: &[Span]) -> impl Iterator<Item = Span> {
    comments.iter().filter_map(move |&comment| settings_in_comment(text, comment))
}

fn append(entries: Span, more: &str, patch: &mut Patch) {
    let end = entries.start() + patch.text[entries].trim_end().text_len();
    patch.replace(Span::empty(end), format!(" {more}"));
}

/// After the byte-order mark, if any.
fn start_of(text: &str) -> TextSize {
    text.text_len() - text.trim_start_matches('\u{feff}').text_len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Library;
    use crate::elaborate::{self, Scope};
    use crate::emit::edits::apply;

    fn comments(text: &str, format: Format) -> Vec<Span> {
        elaborate::read(text, format, &Library::default(), Scope::EachModule).comments
    }

    #[test]
    fn a_clock_replaces_phases_and_skip_and_nothing_else() {
        let cases = [
            (Format::Verilog, "\u{feff}// old\r\n", "\u{feff}// aqfp: phases=8\r\n// old\r\n"),
            (Format::Blif, ".model m\n", "# aqfp: phases=8\n.model m\n"),
            (Format::Verilog, "/* aqfp: effort=quick */", "/* aqfp: effort=quick phases=8 */"),
            (Format::Verilog, "// aqfp: skip = 2, phases=\"12\" x=1", "// aqfp: phases=8 x=1"),
            (Format::Verilog, "// aqfp: phases=4\n// aqfp: skip=0", "// aqfp: phases=8\n// aqfp:"),
        ];
        for (format, text, expected) in cases {
            assert_eq!(apply(text, &set_clock(text, &comments(text, format), format, 8)), expected);
        }
    }

    #[test]
    fn a_comment_gains_the_rules_that_came_from_elsewhere() {
        let technology = Technology { splitter_fanout: 3, ..Technology::default().with_skip(1) };
        let cases = [
            ("// aqfp: phases=8", "// aqfp: phases=8 splitter_fanout=3"),
            ("// aqfp: splitter_fanout=3", "// aqfp: splitter_fanout=3 phases=8 skip=1"),
        ];
        for (text, expected) in cases {
            let comments = comments(text, Format::Verilog);
            let mut patch = Patch::new(text, &comments);
            state_rules(&comments, &technology, false, &mut patch);
            assert_eq!(apply(text, &patch.finish().unwrap()), expected);
        }
    }
}
