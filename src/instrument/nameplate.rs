//! What a supply's identity says of its rating and polarity.

use super::number;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Nameplate {
    pub rating_kv: Option<f64>,
    pub rating_ma: Option<f64>,
    pub negative: Option<bool>,
}

impl Nameplate {
    /// `names_volts_first` is for a profile whose supplies are known to be named as Heinzinger's are.
    pub fn in_identity(identity: &str, names_volts_first: bool) -> Self {
        let upper = identity.to_uppercase();
        let (rating_v, rating_ma) = if names_volts_first || upper.contains("PNC") {
            volts_and_milliamperes(&upper).unzip()
        } else {
            (fug_volts(&upper), None)
        };
        let says = |words: [&str; 2]| {
            let mut said = upper.split(|c: char| !c.is_alphabetic());
            said.any(|word| words.contains(&word))
        };
        Self {
            rating_kv: rating_v.filter(|&volts| volts > 0.0).map(|v| v / 1e3),
            rating_ma,
            negative: match (says(["NEG", "NEGATIVE"]), says(["POS", "POSITIVE"])) {
                (true, false) => Some(true),
                (false, true) => Some(false),
                _ => None,
            },
        }
    }
}

/// As in `PNChp 60000-1neg`.
fn volts_and_milliamperes(identity: &str) -> Option<(f64, f64)> {
    identity.match_indices('-').find_map(|(dash, _)| {
        let before = identity[..dash].trim_end();
        let model = before.trim_end_matches(|c: char| c.is_ascii_digit());
        let (milliamperes, _) = number::leading(&identity[dash + 1..].replace(',', "."))?;
        Some((before[model.len()..].parse().ok()?, milliamperes))
    })
}

/// As in `FUG HCK 800 - 20 000 MOD 17022-01-01`: the series, the power, and the volts in threes.
fn fug_volts(identity: &str) -> Option<f64> {
    let (model, rest) = identity.split_once("FUG ")?.1.split_once('-')?;
    if !model.starts_with(char::is_alphabetic) {
        return None;
    }
    let mut groups = rest.split_whitespace();
    let first = groups.next()?;
    let is_thousands = |group: &&str| {
        first.len() <= 3 && group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let digits: String = std::iter::once(first)
        .chain(groups.take_while(is_thousands))
        .collect();
    digits.parse::<u32>().ok().map(f64::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratings_and_polarities_are_read_and_never_guessed() {
        for (identity, rating_kv, rating_ma, negative) in [
            ("PNChp 60000-1neg 3542", Some(60.0), Some(1.0), Some(true)),
            ("PNC 100000 - 0,5 pos", Some(100.0), Some(0.5), Some(false)),
            ("FUG HCK 800 - 20 000 MOD 170-01", Some(20.0), None, None),
            ("FuG HCP 140-12500 POS", Some(12.5), None, Some(false)),
            ("FUG", None, None, None),
            ("Maker,Positron 60-2,pos/neg", None, None, None),
            ("Maker,HV-60 negative,1", None, None, Some(true)),
        ] {
            let wanted = Nameplate {
                rating_kv,
                rating_ma,
                negative,
            };
            assert_eq!(
                Nameplate::in_identity(identity, false),
                wanted,
                "{identity}"
            );
        }
    }
}
