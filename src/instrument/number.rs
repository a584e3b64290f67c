//! Numbers as instruments write them.

/// SCPI's "cannot be measured" is 9.9E37.
const NOT_A_VALUE: f64 = 9e37;

/// The number at the start of a text, and what follows it.
pub(super) fn leading(text: &str) -> Option<(f64, &str)> {
    let text = text.trim_start();
    let numeric = |byte: &u8| byte.is_ascii_digit() || b"+-.eE".contains(byte);
    let longest = text.bytes().take(40).take_while(numeric).count();
    let (value, end) = (1..=longest)
        .rev()
        .find_map(|end| Some((text[..end].parse::<f64>().ok()?, end)))?;
    (value.abs() < NOT_A_VALUE).then(|| (value, text[end..].trim()))
}

/// A whole reply as a number in SI units: `1.00E+04`, `14K`, `500MSa/s`, `2.00us`.
pub(super) fn with_prefix(text: &str) -> Option<f64> {
    const UNITS: [&str; 7] = ["", "V", "s", "S", "Sa/s", "Sa", "pts"];
    let (value, suffix) = leading(text)?;
    if UNITS.contains(&suffix) {
        return Some(value);
    }
    let (prefix, unit) = suffix.split_at_checked(1)?;
    let factor = match prefix {
        "G" => 1e9,
        // LeCroy writes every prefix in capitals.
        "M" if matches!(unit, "V" | "S") => 1e-3,
        "M" => 1e6,
        "k" | "K" => 1e3,
        "m" => 1e-3,
        "u" | "U" => 1e-6,
        "n" | "N" => 1e-9,
        _ => return None,
    };
    UNITS.contains(&unit).then_some(value * factor)
}

/// A voltage's magnitude in kV. A unit in the reply counts for more than the profile's.
pub(super) fn kilovolts(text: &str, kv_per_unit: f64) -> Option<f64> {
    let (value, unit) = leading(text)?;
    let factor = match unit {
        "" => kv_per_unit,
        "V" | "v" => 1e-3,
        "kV" | "KV" | "kv" => 1.0,
        _ => return None,
    };
    Some(value.abs() * factor)
}

/// A current's magnitude in mA, by the same rule.
pub(super) fn milliamperes(text: &str, ma_per_unit: f64) -> Option<f64> {
    let (value, unit) = leading(text)?;
    let factor = match unit {
        "" => ma_per_unit,
        "A" => 1e3,
        "mA" => 1.0,
        "uA" => 1e-3,
        _ => return None,
    };
    Some(value.abs() * factor)
}

/// Plain decimal notation without trailing zeros, which the simplest controller reads.
pub(super) fn decimal(value: f64, decimals: u8) -> String {
    let text = format!("{value:.*}", usize::from(decimals));
    let text = match decimals {
        0 => &text,
        _ => text.trim_end_matches('0').trim_end_matches('.'),
    };
    if text == "-0" { "0" } else { text }.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_and_units_are_read() {
        assert_eq!(with_prefix("1.00E+04"), Some(1e4));
        assert_eq!(with_prefix("+14K"), Some(14e3));
        assert_eq!(with_prefix("-500 MV"), Some(-0.5));
        assert_eq!(with_prefix("500MSa/s"), Some(5e8));
        assert_eq!(with_prefix("500.0kSa"), Some(5e5));
        assert_eq!(with_prefix("-2.00ms"), Some(-2e-3));
        assert_eq!(kilovolts("-5.6E4V", 1.0), Some(56.0));
        assert_eq!(kilovolts("56 kV", 1e-3), Some(56.0));
    }

    #[test]
    fn noise_is_no_number() {
        for text in [
            "", "AUTO", "9.9E37", "NaN", "inf", "1e999", "12#4", "1,5", "1é",
        ] {
            assert_eq!(with_prefix(text), None, "{text}");
            assert_eq!(kilovolts(text, 1.0), None, "{text}");
        }
    }

    #[test]
    fn decimals_keep_the_zeros_that_count() {
        assert_eq!(decimal(56000.0, 3), "56000");
        assert_eq!(decimal(100.0, 0), "100");
        assert_eq!(decimal(0.00250, 6), "0.0025");
        assert_eq!(decimal(-0.0, 2), "0");
    }
}
