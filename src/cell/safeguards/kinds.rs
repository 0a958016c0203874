//! The list of the kinds of safeguard, by which a cell's file is read.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::interface::{Safeguard, SafeguardKind, Site};
use crate::base::source::{Result, Unread, nearest, struct_name};

const KINDS: &[Kind] = &[
    Kind { name: "Barrier", limit: 100, read: read::<super::barrier::Barrier> },
    Kind { name: "Scanner", limit: 32, read: read::<super::scanner::Scanner> },
    Kind { name: "UprightScanner", limit: 32, read: read::<super::upright_scanner::UprightScanner> },
    Kind { name: "Mat", limit: 1000, read: read::<super::mat::Mat> },
    Kind { name: "Door", limit: 1000, read: read::<super::door::Door> },
    Kind { name: "Gate", limit: 1000, read: read::<super::gate::Gate> },
    Kind { name: "ResetButton", limit: 1000, read: read::<super::reset_button::ResetButton> },
    Kind { name: "EmergencyStop", limit: 1000, read: read::<super::emergency_stop::EmergencyStop> },
];

struct Kind {
    /// As a file writes it, which is also the name of its struct.
    name: &'static str,
    /// The most that a cell may have.
    limit: usize,
    read: fn(&Unread, &Site) -> Result<Safeguard>,
}

fn read<K: SafeguardKind + DeserializeOwned>(entry: &Unread, site: &Site) -> Result<Safeguard> {
    Arc::new(site.source.read_part::<K>(entry)?).install(site)
}

pub fn read_safeguards(entries: &[Unread], site: &Site) -> Result<Vec<Safeguard>> {
    let source = site.source;
    let mut counts = [0; KINDS.len()];
    let mut safeguards = Vec::new();
    for entry in entries {
        let written = source.text_of(entry);
        let known = || KINDS.iter().map(|kind| kind.name);
        let Some(name) = struct_name(written) else {
            let help = format!("begin it with one of {}", known().collect::<Vec<_>>().join(", "));
            return Err(source.error_in(written, "this safeguard doesn't say what kind it is").with_help(help));
        };
        let Some(index) = known().position(|kind| kind == name) else {
            let error = source.error_in(name, format!("unknown kind of safeguard `{name}`"));
            return Err(error.with_help(nearest(name, known())));
        };
        let Kind { limit, read, .. } = KINDS[index];
        counts[index] += 1;
        if counts[index] > limit {
            return Err(source.error_in(name, format!("this is one `{name}` too many: the limit is {limit}")));
        }
        safeguards.push(read(entry, site)?);
    }
    Ok(safeguards)
}
