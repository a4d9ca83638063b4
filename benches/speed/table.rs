//! Markdown tables, printed a row at a time.

use std::time::Duration;

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n{title}\n");
    row(columns);
    row(&vec!["---"; columns.len()]);
}

pub fn row(cells: &[&str]) {
    println!("| {} |", cells.join(" | "));
}

pub fn milliseconds(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1000.0)
}

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

impl Target {
    /// Reads "17.2x (at least 15)".
    pub fn beside(self, value: f64, unit: &str) -> String {
        let (side, limit, met) = match self {
            Self::AtLeast(limit) => ("least", limit, value >= limit),
            Self::AtMost(limit) => ("most", limit, value <= limit),
        };
        format!("{value:.1}{unit} (at {side} {limit}{})", if met { "" } else { ": MISSED" })
    }
}
