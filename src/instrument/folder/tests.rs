use super::saved_file::channel_number;

#[test]
fn a_channel_s_number_is_found_as_recorders_write_it() {
    for (name, number) in [
        ("CH2", Some(2)),
        ("Channel 3 (V)", Some(3)),
        ("C1--00017.trc", Some(1)),
        ("tek0004CH2.isf", Some(2)),
        ("Voie_4", Some(4)),
        ("2", Some(2)),
        ("CH12", None),
        ("shot 2.csv", None),
        ("rec2.csv", None),
        ("Voltage", None),
    ] {
        assert_eq!(channel_number(name), number, "{name}");
    }
}
