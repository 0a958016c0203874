//! Ctrl-C: the first asks for a tidy end, and a second ends the program at once.

use std::sync::atomic::{AtomicBool, Ordering};

use super::exit::Exit;
use super::print;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on the first Ctrl-C only shows in [`has_come`], so the caller must look there.
pub fn catch() {
    let handled = ctrlc::set_handler(|| {
        let is_second = IS_INTERRUPTED.swap(true, Ordering::Relaxed);
        if is_second {
            std::process::exit(Exit::Interrupted as i32);
        }
    });
    if let Err(cause) = handled {
        print::warning(format_args!("Ctrl-C will not write the results so far: {cause}"));
    }
}

/// Whether Ctrl-C has been pressed.
pub fn has_come() -> bool {
    IS_INTERRUPTED.load(Ordering::Relaxed)
}
