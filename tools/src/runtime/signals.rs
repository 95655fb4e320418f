//! The signals that end a command. It tidies up first, and then dies of the signal, so that its caller stops too.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    pub fn catch() -> Self {
        let arrived = Arc::new(AtomicUsize::new(0));
        for number in [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&number| !is_ignored(number)) {
            let _ = signal_hook::flag::register_usize(number, Arc::clone(&arrived), number as usize);
        }
        // Caught, a file-size limit is an ordinary write error.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        Self(arrived)
    }

    pub fn has_arrived(&self) -> bool {
        self.0.load(Relaxed) != 0
    }

    /// If a signal has arrived, calls `tidy_up` and does not return.
    pub fn obey(&self, tidy_up: impl FnOnce()) {
        if let number @ 1.. = self.0.load(Relaxed) {
            tidy_up();
            let _ = signal_hook::low_level::emulate_default_handler(number as i32);
        }
    }
}

/// A signal that `nohup` or the shell told us to ignore stays ignored.
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: `sigaction` is plain data, and with no new action the call only reads the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
