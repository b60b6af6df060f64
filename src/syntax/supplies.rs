//! The names that libraries give to pins that carry no logic.

/// For the name of a supply or a well, its level.
pub fn supply_level(name: &str) -> Option<bool> {
    let name = name.trim_end_matches('!').to_ascii_uppercase();
    // `AVDD` and `DVSS`; `VDDIO` and `vccd1`.
    let stem = name.strip_prefix(['A', 'D']).unwrap_or(&name);
    let is_rail =
        |rails: &[&str]| rails.iter().any(|rail| stem.strip_prefix(rail).is_some_and(is_domain));
    match name.as_str() {
        "VPB" | "VNW" | "VBP" | "VPP" | "KAPWR" | "LOWLVPWR" => Some(true),
        "VNB" | "VPW" | "VBN" | "VBB" => Some(false),
        _ if is_rail(&["VDD", "VCC", "VPWR"]) => Some(true),
        _ => is_rail(&["VSS", "GND", "VGND"]).then_some(false),
    }
}

/// Whether `suffix` tells one rail from another, unlike those of the signals `vdd_en` and `vddok`.
fn is_domain(suffix: &str) -> bool {
    const WORDS: [&str; 12] =
        ["", "A", "D", "IO", "IN", "CE", "PE", "SW", "AUX", "INT", "PLL", "PST"];
    let letters = suffix.trim_matches(|it: char| it.is_ascii_digit() || it == '_');
    let is_letter = letters.len() == 1 && letters != "N" && !suffix.contains('_');
    const LONG_WORDS: [&str; 8] = ["CORE", "SOC", "MEM", "SRAM", "ANA", "DIG", "AUX", "PLL"];
    suffix.len() <= 3 && (is_letter || WORDS.contains(&letters))
        || LONG_WORDS.contains(&letters)
        || is_voltage(suffix.trim_start_matches('_'))
}

/// `1V8`, `3P3` or `5V`.
fn is_voltage(word: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|it| it.is_ascii_digit());
    word.split_once(['V', 'P'])
        .is_some_and(|(whole, rest)| !whole.is_empty() && is_digits(whole) && is_digits(rest))
}

/// The AC and DC lines of aqfp_hstp033, in the order of its ports.
pub const BIAS_PINS: [&str; 4] = ["xin", "xout", "din", "dout"];

/// Whether a further pin of an AQFP cell is for its clock, its bias or a supply.
pub fn is_clock_or_bias(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    let stem = lower.trim_end_matches(|it: char| it.is_ascii_digit() || it == '_');
    let stem =
        ["in", "out", "_i", "_o"].iter().find_map(|it| stem.strip_suffix(it)).unwrap_or(stem);
    BIAS_PINS.contains(&lower.as_str())
        || ["clk", "clock", "ck", "ac", "dc", "bias", "phi"].contains(&stem.trim_end_matches('_'))
        || supply_level(name).is_some()
}
