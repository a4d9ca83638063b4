//! A bar on standard error, for a search that is long enough to notice.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const TEMPLATE: &str = "{spinner} searching for inputs with clingo {bar:20} {pos}/{len} pairs";

#[derive(Default)]
pub(super) struct Progress(Option<Bar>);

impl Progress {
    /// The bar goes when all is done, or when this is dropped.
    pub fn show(&mut self, done: usize, total: usize) {
        if done >= total {
            self.0 = None;
        } else if self.0.is_none() && stderr().is_terminal() {
            self.0 = Bar::start();
        }
        if let Some(Bar { bar, .. }) = &self.0 {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }
}

/// A thread draws it, since a single call to clingo may outlast the delay.
struct Bar {
    bar: ProgressBar,
    stop: Sender<()>,
    painter: Option<JoinHandle<()>>,
}

impl Bar {
    fn start() -> Option<Self> {
        let bar = ProgressBar::hidden().with_style(ProgressStyle::with_template(TEMPLATE).ok()?);
        let (stop, stopped) = mpsc::channel();
        let painted = bar.clone();
        let paint = move || {
            let goes_on = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                painted.set_draw_target(ProgressDrawTarget::stderr());
                while goes_on(TICK) {
                    painted.tick();
                }
                painted.finish_and_clear();
            }
        };
        Some(Self { bar, stop, painter: Some(thread::Builder::new().spawn(paint).ok()?) })
    }
}

/// Waits until the line is clear, so that the report does not run into it.
impl Drop for Bar {
    fn drop(&mut self) {
        self.stop.send(()).ok();
        self.painter.take().map(JoinHandle::join);
    }
}
