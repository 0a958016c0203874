//! Random streams: one for each run and component, so that no draw depends on another or on the order of runs.

use rand::SeedableRng;
use sha2::{Digest, Sha256};

/// ChaCha gives the same numbers on every platform.
pub type Stream = rand_chacha::ChaCha8Rng;

/// The stream of one `component` in run number `case` of the campaign with this seed.
pub fn stream(seed: u64, case: u64, component: &str) -> Stream {
    let key = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(case.to_le_bytes()).chain_update(component);
    Stream::from_seed(key.finalize().into())
}
