//! Leave to energise. It is checked as each command goes onto the link, not when it was planned.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

/// Issues permits, and takes them all back. The guard holds it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Permits(Arc<Mutex<Standing>>);

#[derive(Debug, Default)]
struct Standing {
    revocations: u64,
    /// By both clocks, since the steady one stands still while the computer sleeps.
    lapses_at: Option<(Instant, SystemTime)>,
}

impl Permits {
    pub fn issue(&self) -> Permit {
        Permit {
            issuer: self.clone(),
            revocations: self.standing().revocations,
            deadline: None,
        }
    }

    pub fn revoke_all(&self) {
        self.standing().revocations += 1;
    }

    /// A thread that wakes from a sleep of the computer ahead of the guard then finds its permit lapsed.
    pub fn renew_until(&self, steady: Instant, wall: SystemTime) {
        self.standing().lapses_at = Some((steady, wall));
    }

    fn standing(&self) -> MutexGuard<'_, Standing> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Permit {
    issuer: Permits,
    revocations: u64,
    deadline: Option<Instant>,
}

impl Permit {
    #[cfg(test)]
    pub fn after_consent() -> Self {
        Permits::default().issue()
    }

    pub fn is_valid(&self) -> bool {
        let standing = self.issuer.standing();
        let renewed = (standing.lapses_at)
            .is_none_or(|(steady, wall)| Instant::now() < steady && SystemTime::now() < wall);
        let in_time = self.deadline.is_none_or(|at| Instant::now() < at);
        standing.revocations == self.revocations && renewed && in_time
    }

    /// For a command that rests on readings which will soon be too old.
    pub fn only_for(&self, duration: Duration) -> Self {
        Self {
            deadline: Some(Instant::now() + duration),
            ..self.clone()
        }
    }
}

/// Leave to send one fire command. It is used up by the attempt, whatever comes of it.
#[derive(Debug)]
pub(crate) struct FireOnce(pub(super) Permit);

impl FireOnce {
    pub fn under(permit: &Permit) -> Self {
        Self(permit.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_permit_ends_by_revocation_by_either_clock_and_by_its_deadline() {
        let (permits, hour) = (Permits::default(), Duration::from_secs(3600));
        let revoked = permits.issue();
        permits.revoke_all();
        let permit = permits.issue();
        assert!(permit.is_valid() && !revoked.is_valid());
        assert!(!permit.only_for(Duration::ZERO).is_valid());
        let (steady, wall) = (Instant::now(), SystemTime::now());
        for (steady, wall, valid) in [
            (steady, wall + hour, false),
            (steady + hour, wall, false),
            (steady + hour, wall + hour, true),
        ] {
            permits.renew_until(steady, wall);
            assert_eq!(permit.is_valid(), valid);
        }
    }
}
