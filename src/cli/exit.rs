//! The exit status.

/// How a command that was given good input ends.
#[derive(Clone, Copy)]
pub enum Exit {
    Held = 0,
    Failed = 1,
    /// As shells report a program that Ctrl-C ended.
    Interrupted = 130,
}

impl Exit {
    pub fn held_if(all_held: bool) -> Self {
        if all_held { Self::Held } else { Self::Failed }
    }
}
