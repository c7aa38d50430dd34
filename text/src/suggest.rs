//! Finds the word that a person probably meant.

/// The candidate nearest to `word`, if one is near enough to be a slip.
pub fn suggest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    if word.len() > 100 {
        return None;
    }
    let word = word.to_lowercase();
    let allowed = (word.len() / 3).max(1);
    let rank = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let distance = strsim::osa_distance(&word, &candidate);
        // A name that lacks its unit, or is spelt out, is many edits away and still plainly the one meant.
        let shares_start = word.len().min(candidate.len()) >= 4
            && (candidate.starts_with(word.as_str()) || word.starts_with(candidate.as_str()));
        (distance <= allowed || shares_start).then_some(distance)
    };
    let ranked = candidates.into_iter().filter_map(|candidate| Some((rank(candidate.as_ref())?, candidate)));
    ranked.min_by_key(|(distance, _)| *distance).map(|(_, candidate)| candidate)
}

/// [`suggest`] as a sentence, for [`crate::Fault::help`].
pub fn did_you_mean<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    suggest(word, candidates).map(|meant| format!("did you mean `{}`?", meant.as_ref()))
}

#[cfg(test)]
mod tests {
    use super::suggest;

    #[test]
    fn slips_are_matched_and_strangers_are_not() {
        let keys = ["freq", "pulse_len", "sequence_gap_us", "intt", "intn"];
        for (typed, meant) in [("ferq", "freq"), ("Pulse-Len", "pulse_len"), ("sequence", "sequence_gap_us")] {
            assert_eq!(suggest(typed, keys), Some(meant));
        }
        assert_eq!(suggest("colour", keys), None);
    }
}
