//! What the client allows a service.

use std::time::Duration;

/// For one request. A stalled server must not hold a CI job for hours.
pub(super) const TIMEOUT: Duration = Duration::from_secs(60);
/// For a request that meets rate limits. A wait of no seconds would never use up `--max-wait`.
pub(super) const ATTEMPTS: u32 = 8;
/// For a read where the server is in passing trouble.
pub(super) const READ_ATTEMPTS: u32 = 3;
/// What GitHub asks for where a rate limit states no time.
pub(super) const UNSTATED_WAIT: Duration = Duration::from_secs(60);
/// The largest page that either service gives.
pub(super) const PAGE: usize = 100;
/// GitLab's `/diffs` has answered 500 for more.
pub(super) const DIFF_PAGE: usize = 30;
/// Ends a list whose links go round in a circle.
pub(super) const PAGES: usize = 1_000;
/// Keeps an endless answer from filling the memory.
pub(super) const RESPONSE_BYTES: u64 = 256 << 20;
