//! A real pseudo-terminal, with a process at its other end.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, LocalModes};
use wait_timeout::ChildExt;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    shown: Vec<u8>,
    /// How much of `shown` has been expected already.
    passed: usize,
}

impl Terminal {
    pub fn start(mut command: Command) -> Self {
        let near = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        fcntl_setfd(&near, FdFlags::CLOEXEC).unwrap();
        pty::grantpt(&near).unwrap();
        pty::unlockpt(&near).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let far = rustix::fs::open(pty::ptsname(&near, Vec::new()).unwrap(), flags, Mode::empty())
            .unwrap();
        let [input, output, errors] = [(); 3].map(|()| far.try_clone().unwrap());
        command.env("TERM", "xterm").env("NO_COLOR", "1");
        let child = command.stdin(input).stdout(output).stderr(errors).spawn().unwrap();

        let keyboard = File::from(near);
        let (mut reader, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        Self { child, keyboard, screen, shown: Vec::new(), passed: 0 }
    }

    /// Waits for this text, after whatever was expected before.
    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        loop {
            if let Some(at) = memchr::memmem::find(&self.shown[self.passed..], text.as_bytes()) {
                self.passed += at + text.len();
                return self;
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.shown.extend(bytes),
                Err(_) => {
                    panic!("no `{text}` at the end of:\n{}", String::from_utf8_lossy(&self.shown))
                }
            }
        }
    }

    pub fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits until the process reads single keys, before which the terminal would take a
    /// backspace for itself.
    pub fn edits_a_line(&mut self) -> &mut Self {
        while termios::tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ICANON) {
            assert!(self.child.try_wait().unwrap().is_none());
            thread::yield_now();
        }
        self
    }

    #[track_caller]
    pub fn answers(&mut self, line: &str) -> &mut Self {
        self.shows("Your choice").shows(": ").types(line).types("\n")
    }

    #[track_caller]
    pub fn exits(&mut self, code: i32) {
        let status = self.child.wait_timeout(PATIENCE).unwrap();
        self.shown.extend(self.screen.try_iter().flatten());
        let shown = String::from_utf8_lossy(&self.shown);
        assert_eq!(status.and_then(|status| status.code()), Some(code), "{shown}");
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
