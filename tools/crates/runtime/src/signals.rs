//! The signals that end a command. It tidies up first, and then dies of the signal, so that its caller stops too.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

const ENDING: [i32; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];

/// The number of the signal that has arrived, or zero. Like the handlers, it belongs to the whole process.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Proof that the signals are caught.
pub struct Signals(());

impl Signals {
    /// Every command calls this before it starts a child.
    pub fn catch() -> Self {
        // An ignored SIGCHLD survives `exec`. The system then discards the status of each child, and waiting fails.
        restore_default(SIGCHLD);
        // A handler is installed before it learns what to do, and a signal between the two would be lost.
        while_blocked(&ENDING, || {
            for number in ENDING.into_iter().filter(|&number| !is_ignored(number)) {
                let _ = signal_hook::flag::register_usize(number, Arc::clone(&ARRIVED), number as usize);
            }
        });
        // Caught, a file-size limit is an ordinary write error.
        if !is_ignored(SIGXFSZ) {
            let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        }
        Self(())
    }

    pub fn has_arrived(&self) -> bool {
        ARRIVED.load(SeqCst) != 0
    }

    /// If a signal has arrived, calls `tidy_up` and does not return.
    pub fn obey(&self, tidy_up: impl FnOnce()) {
        if let number @ 1.. = ARRIVED.load(SeqCst) {
            tidy_up();
            let _ = signal_hook::low_level::emulate_default_handler(number as i32);
        }
    }
}

/// For a process that has nothing left to tidy up, and is about to end or to become another program. It dies of a
/// signal that has arrived, and any later one ends it at once.
///
/// Call this on the main thread. The system gives a signal to that one first, so no handler is half done elsewhere.
pub fn release() {
    for number in ENDING {
        if !is_ignored(number) {
            restore_default(number);
        }
    }
    // Only now, or a signal between the look and the restoring would be lost.
    Signals(()).obey(|| {});
}

/// Any of the `signals` that arrives during `work` waits until that is done.
#[allow(unsafe_code)]
fn while_blocked(signals: &[i32], work: impl FnOnce()) {
    // SAFETY: `sigset_t` is plain data, and the calls change nothing but the mask of this thread.
    unsafe {
        let (mut blocked, mut before): (libc::sigset_t, libc::sigset_t) = std::mem::zeroed();
        libc::sigemptyset(&mut blocked);
        signals.iter().for_each(|&signal| _ = libc::sigaddset(&mut blocked, signal));
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut before);
        work();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
    }
}

#[allow(unsafe_code)]
fn restore_default(signal: i32) {
    // SAFETY: the default action runs no code of this program.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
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
