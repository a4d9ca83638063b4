//! Tests that drive the real binary, with real git and real clingo. They form one executable, so
//! that there is one link.

mod support;

mod cache;
mod cases;
mod command_line;
mod configuration;
mod conflicts;
mod data;
mod diff;
mod example;
mod failure_reports;
mod failures;
mod files;
mod fix;
mod formats;
mod grammar;
mod harness;
mod hook;
mod hook_managers;
mod init;
mod installing;
mod instances;
mod layers;
mod layouts;
mod limits;
mod lsp;
mod manual;
mod near_misses;
mod paper;
mod proofs;
mod proposals;
mod pull_requests;
mod reviews;
mod soundness;
mod text;
mod updates;
mod verdicts;
mod watch;
mod witnesses;
mod wording;
