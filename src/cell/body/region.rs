//! The regions of a body, each of which can bear a different force.

use serde::{Deserialize, Serialize};

/// The body regions of ISO/TS 15066.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Region {
    Skull,
    Face,
    Neck,
    Back,
    Chest,
    Abdomen,
    Pelvis,
    UpperArm,
    Forearm,
    Hand,
    Thigh,
    LowerLeg,
}

impl Region {
    /// In the order of their declaration, with the word for each in logs and messages.
    pub const ALL: [(Self, &str); 12] = [
        (Self::Skull, "skull"),
        (Self::Face, "face"),
        (Self::Neck, "neck"),
        (Self::Back, "back"),
        (Self::Chest, "chest"),
        (Self::Abdomen, "abdomen"),
        (Self::Pelvis, "pelvis"),
        (Self::UpperArm, "upper_arm"),
        (Self::Forearm, "forearm"),
        (Self::Hand, "hand"),
        (Self::Thigh, "thigh"),
        (Self::LowerLeg, "lower_leg"),
    ];
}

impl std::fmt::Display for Region {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (_, word) = Self::ALL[*self as usize];
        f.write_str(&word.replace('_', " "))
    }
}
