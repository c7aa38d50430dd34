//! The alarms that one stage holds. Every heartbeat carries them all, so none is lost with a message.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::Alarm;

/// How long the alarm for a passing event stays up: long enough for a monitor that polls to see it.
const EVENT_SHOWN_FOR: Duration = Duration::from_secs(30);

#[derive(Debug, Default)]
pub struct Alarms {
    /// By kind and subject.
    held: BTreeMap<(String, String), Held>,
    unreported: bool,
}

#[derive(Debug)]
struct Held {
    message: String,
    until: Option<Instant>,
}

impl Alarms {
    /// Raises the alarm for a condition while there is a message, and clears it when there is none.
    pub fn set(&mut self, kind: &str, subject: &str, message: Option<String>) {
        match message {
            Some(message) => self.hold(kind, subject, Held { message, until: None }),
            None => self.unreported |= self.held.remove(&(kind.to_owned(), subject.to_owned())).is_some(),
        }
    }

    /// Clears a kind of alarm, whatever its subjects.
    pub fn clear_all(&mut self, kind: &str) {
        self.unreported |= self.held.extract_if(.., |(held, _), _| held == kind).count() > 0;
    }

    /// Raises the alarm for an event. It clears by itself unless the event recurs.
    pub fn event(&mut self, kind: &str, subject: &str, message: String) {
        self.hold(kind, subject, Held { message, until: Some(Instant::now() + EVENT_SHOWN_FOR) });
    }

    fn hold(&mut self, kind: &str, subject: &str, held: Held) {
        self.unreported |= self.held.insert((kind.to_owned(), subject.to_owned()), held).is_none();
    }

    /// Whether an alarm was raised or cleared since the last [`Alarms::report`].
    pub fn changed(&self) -> bool {
        self.unreported
    }

    /// The alarms that hold now.
    pub fn report(&mut self) -> Vec<Alarm> {
        let now = Instant::now();
        self.held.retain(|_, held| held.until.is_none_or(|until| now < until));
        self.unreported = false;
        let alarm = |((kind, subject), held): (&(String, String), &Held)| Alarm {
            kind: kind.clone(),
            subject: subject.clone(),
            message: held.message.clone(),
            ..Alarm::default()
        };
        self.held.iter().map(alarm).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_condition_holds_for_each_subject_until_cleared() {
        let mut alarms = Alarms::default();
        alarms.set("radio_lost", "3", Some("radio 3 is silent".into()));
        alarms.set("radio_lost", "7", Some("radio 7 is silent".into()));
        assert_eq!(alarms.report().len(), 2);

        alarms.set("radio_lost", "7", Some("radio 7 is still silent".into()));
        assert!(!alarms.changed());
        alarms.set("radio_lost", "3", None);
        assert!(alarms.changed());
        assert_eq!(alarms.report()[0].message, "radio 7 is still silent");
    }
}
