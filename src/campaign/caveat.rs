//! Something that a verdict leaves out: it was seen and not judged, left untested, or assumed.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Caveat {
    pub kind: CaveatKind,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&'static str")]
pub enum CaveatKind {
    Bump,
    Restart,
    Layout,
    Untested,
    Unmodelled,
    Unverified,
    Assumed,
}

impl From<CaveatKind> for &'static str {
    fn from(kind: CaveatKind) -> Self {
        match kind {
            CaveatKind::Bump => "bump",
            CaveatKind::Restart => "restart",
            CaveatKind::Layout => "layout",
            CaveatKind::Untested => "untested",
            CaveatKind::Unmodelled => "unmodelled",
            CaveatKind::Unverified => "unverified",
            CaveatKind::Assumed => "assumed",
        }
    }
}

impl Caveat {
    /// Every simulation rests on assumptions, so those alone don't fail a strict verdict.
    pub fn fails_if_strict(&self) -> bool {
        self.kind != CaveatKind::Assumed
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", <&str>::from(self.kind), self.text)
    }
}
