//! The commented record files. Every value is commented out, so that none is recorded unread.

use crate::config::part::PartKind;

pub(crate) fn template(kind: PartKind) -> String {
    let findings = match kind {
        PartKind::Identification => include_str!("templates/identification.toml"),
        PartKind::Marking => include_str!("templates/marking.toml"),
        PartKind::Dimensions => include_str!("templates/dimensions.toml"),
        PartKind::SaltMist => include_str!("templates/salt-mist.toml"),
        PartKind::SulphurDioxide => include_str!("templates/sulphur-dioxide.toml"),
        PartKind::Current => include_str!("templates/current.toml"),
        PartKind::Emc => include_str!("templates/emc.toml"),
        PartKind::MaintenanceNote => include_str!("templates/maintenance-note.toml"),
        PartKind::Emission => "",
    };
    let head = include_str!("templates/head.toml");
    let tail = include_str!("templates/tail.toml").trim_end();
    format!("# {kind}\n#\n{head}{findings}{tail}")
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use crate::config::Part;
    use crate::files::parse_toml;

    #[test]
    fn a_template_is_refused_as_it_is_and_read_once_filled_in() {
        for &kind in PartKind::value_variants() {
            let blank = template(kind);
            assert!(parse_toml::<Part>(&blank).is_err(), "{kind}");
            let is_setting = |line: &&str| line.starts_with('[') || line.contains(" = ");
            let lines = blank.lines().map(|line| line.trim_start_matches("# "));
            let filled: Vec<&str> = lines.filter(is_setting).collect();
            let part: Part = parse_toml(&filled.join("\n")).unwrap();
            part.validate().unwrap();
            assert_eq!(part.kind(), kind);
        }
    }
}
