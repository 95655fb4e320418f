//! The tie between the launcher and the commands that its script starts: a socket that they all inherit.
//!
//! A shell passes no signal on, and a killed launcher can send none. But the launcher's end of the socket closes
//! however it ends, and the other end closes when the last command has ended. So each side learns of the other's end,
//! and all stay in the caller's process group, where the terminal's keys reach them.

use std::io::{self, Read};
use std::net::Shutdown;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::LazyLock;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::FileType;

use super::folder::{Folder, Note};

const VARIABLE: &str = "PMC_LIFELINE";
/// Scripts may use the descriptors below this one.
const LOWEST_DESCRIPTOR: RawFd = 20;
/// Our commands end within milliseconds. This is for a program of the user's, in a changed script.
const PATIENCE: Duration = Duration::from_secs(2);
/// As if by SIGTERM, but without the shell's remark on it.
const EXIT_CUT_OFF: i32 = 128 + 15;

/// A copy of `file` that child processes inherit.
pub fn inheritable(file: impl AsFd) -> io::Result<OwnedFd> {
    let copy = rustix::io::fcntl_dupfd_cloexec(file, LOWEST_DESCRIPTOR)?;
    rustix::io::fcntl_setfd(&copy, rustix::io::FdFlags::empty())?;
    Ok(copy)
}

/// The launcher's end.
pub struct Lifeline(UnixStream);

impl Lifeline {
    /// Ties `command` and all that it starts to this process. The descriptor is theirs, to be dropped once it runs.
    pub fn tie(command: &mut std::process::Command) -> io::Result<(Self, OwnedFd)> {
        let (ours, theirs) = UnixStream::pair()?;
        let theirs = inheritable(theirs)?;
        command.env(VARIABLE, theirs.as_raw_fd().to_string());
        Ok((Self(ours), theirs))
    }

    /// Tells the commands to end, and waits until they have.
    pub fn cut(&self) {
        let _ = self.0.shutdown(Shutdown::Write);
        let _ = self.0.set_read_timeout(Some(PATIENCE));
        while (&self.0).read(&mut [0]).is_err_and(|cause| cause.kind() == io::ErrorKind::Interrupted) {}
    }
}

#[allow(unsafe_code)]
static INHERITED: LazyLock<Option<BorrowedFd<'static>>> = LazyLock::new(|| {
    let number: RawFd = std::env::var(VARIABLE).ok()?.parse().ok().filter(|&number| number >= LOWEST_DESCRIPTOR)?;
    // SAFETY: the descriptor is kept only if it is an open socket, and this program opens and closes none.
    let descriptor = unsafe { BorrowedFd::borrow_raw(number) };
    let is_socket = FileType::from_raw_mode(rustix::fs::fstat(descriptor).ok()?.st_mode) == FileType::Socket;
    is_socket.then_some(descriptor)
});

/// Whether the launcher started this command.
pub(super) fn is_held() -> bool {
    INHERITED.is_some()
}

/// If the launcher has gone or has cut the line, calls `tidy_up` and does not return.
pub(super) fn obey(tidy_up: impl FnOnce()) {
    let Some(descriptor) = *INHERITED else { return };
    let mut watched = [PollFd::from_borrowed_fd(descriptor, PollFlags::IN)];
    if poll(&mut watched, Some(&Timespec::default())).is_ok_and(|ready| ready > 0) {
        tidy_up();
        let launcher_is_dead = watched[0].revents().contains(PollFlags::HUP);
        if let Some(folder) = Folder::of_run().filter(|folder| launcher_is_dead && folder.has(Note::Temporary)) {
            let _ = std::fs::remove_dir_all(folder.path());
        }
        signal_hook::low_level::exit(EXIT_CUT_OFF);
    }
}
