//! The settings of the terminal, which a line editor changes while it waits. A limit or a signal ends the process from
//! another thread, so the editor has no chance to put them back.

use std::sync::OnceLock;

use rustix::stdio::stdin;
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};

static SETTINGS: OnceLock<Termios> = OnceLock::new();

/// From now on, every early ending puts back the present settings of the terminal on standard input.
pub fn remember_settings() {
    if let Ok(settings) = tcgetattr(stdin()) {
        SETTINGS.get_or_init(|| settings);
    }
}

pub(super) fn restore_settings() {
    if let Some(settings) = SETTINGS.get() {
        // A terminal that has gone needs none.
        let _ = tcsetattr(stdin(), OptionalActions::Now, settings);
    }
}
