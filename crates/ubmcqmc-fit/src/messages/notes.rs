use super::{Message, Observer};

/// Passes messages on as they come, and keeps the warnings for the report.
pub(crate) struct Notes<'a> {
    pub(crate) observer: &'a dyn Observer,
    pub(crate) warnings: Vec<String>,
}

impl Notes<'_> {
    pub(crate) fn note(&self, message: impl Into<Message>) {
        self.observer.note(&message.into());
    }

    pub(crate) fn warn(&mut self, message: impl Into<Message>) {
        let message = message.into();
        self.observer.warning(&message);
        self.warnings.push(message.spelled(self.observer.spelling()));
    }
}
