//! What the bench's meters and contacts say.

/// `None` is what was not, or cannot be, read. Voltages are magnitudes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Readings {
    /// The sum over the stages.
    pub charge_kv: Option<f64>,
    pub dc_kv: Option<f64>,
    pub interlock_closed: Option<bool>,
    pub earthed: Option<bool>,
}

impl Readings {
    /// These, with the gaps filled from `others`. The interlock is open if either says so.
    pub fn or(self, others: Self) -> Self {
        let interlocks = [self.interlock_closed, others.interlock_closed];
        Self {
            charge_kv: self.charge_kv.or(others.charge_kv),
            dc_kv: self.dc_kv.or(others.dc_kv),
            interlock_closed: interlocks.into_iter().flatten().min(),
            earthed: self.earthed.or(others.earthed),
        }
    }

    /// What keeps these readings from showing an earthed bench.
    pub fn signs_of_voltage(&self, below_kv: f64) -> Vec<String> {
        let voltages = [("charging", self.charge_kv), ("DC", self.dc_kv)]
            .into_iter()
            .filter_map(|(name, kv)| {
                let kv = kv.filter(|kv| kv.is_nan() || *kv >= below_kv)?;
                Some(format!(
                    "the {name} voltage reads {kv:.2} kV, and must be under {below_kv} kV"
                ))
            });
        let contact =
            (self.earthed == Some(false)).then(|| "the earth switch's contact is open".to_owned());
        voltages.chain(contact).collect()
    }

    /// A door or an earth switch can move and move back between two readings; a voltage lingers.
    pub(super) fn has_a_contact(&self) -> bool {
        self.interlock_closed.is_some() || self.earthed.is_some()
    }
}
