//! What can be chosen about the picture.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Viewpoint {
    #[default]
    Front,
    Top,
    /// Through the first operator's eyes
    Eye,
}

/// Something drawn over the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Overlay {
    /// What each thing is called
    Names,
    /// The light barriers' beams
    Beams,
    /// The scanners' fields, rays and hits
    Scanner,
    /// The least distance between the arm and each person
    Separation,
    /// The capsules and boxes that the twin works with, and the machines' hazards
    Colliders,
    /// The way that each operator walks
    Paths,
}
