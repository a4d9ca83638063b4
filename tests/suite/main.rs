//! Tests that drive the real binary, with real git and real clingo. They form one executable, so
//! that there is one link.

mod support;

mod formats;
mod grammar;
mod harness;
mod pull_requests;
mod watch;
