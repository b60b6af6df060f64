//! Suggestions for misspelt names.

/// Longer words get no suggestion: comparing them takes quadratic time.
const LONGEST_WORD: usize = 128;

/// The first of the candidates that are fewest slips away from `word`, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD {
        return None;
    }
    let mut allowed = ((word.len() + 1) / 3).min(3);
    let mut best = None;
    for candidate in candidates {
        if candidate == word || candidate.len().abs_diff(word.len()) > allowed {
            continue;
        }
        if candidate.eq_ignore_ascii_case(word) {
            return Some(candidate);
        }
        if allowed > 0 && unshared_bytes(word, candidate) <= 2 * allowed {
            let distance = strsim::osa_distance(word, candidate);
            if distance <= allowed {
                (best, allowed) = (Some(candidate), distance - 1);
            }
        }
    }
    best
}

/// Like [`nearest`] among a few lower-case words, where a part of one is enough: `fanout`.
pub fn nearest_keyword<'a>(
    word: &str,
    keywords: impl IntoIterator<Item = &'a str> + Clone,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    let has_part = |keyword: &&str| word.len() >= 4 && keyword.contains(&word) || *keyword == word;
    keywords.clone().into_iter().find(has_part).or_else(|| nearest(&word, keywords))
}

/// A cheap bound that rules out most candidates: one slip changes it by two at most.
fn unshared_bytes(one: &str, other: &str) -> usize {
    let set = |word: &str| word.bytes().fold(0u64, |set, byte| set | 1 << (byte % 64));
    (set(one) ^ set(other)).count_ones() as usize
}

#[cfg(test)]
mod tests {
    use super::{nearest, nearest_keyword};

    #[test]
    fn picks_the_closest_and_only_if_close() {
        let names = ["carry_in", "carry_out", "sum"];
        assert_eq!(nearest("carry_otu", names), Some("carry_out"));
        assert_eq!(nearest("SUM", names), Some("sum"));
        assert_eq!(nearest("borrow", names), None);
        assert_eq!(nearest("sum", names), None);
        assert_eq!(nearest_keyword("Carry", names), Some("carry_in"));
        assert_eq!(nearest_keyword("SUN", names), Some("sum"));
    }
}
