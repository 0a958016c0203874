//! The limit on nesting, which keeps every recursive walk over an expression within its stack.

use crate::base::source::{Diagnostic, Error, Result, Span};

/// How deeply expressions may nest.
pub const MAX_DEPTH: u32 = 1000;
const STACK_BYTES: usize = 64 * 1024 * 1024;

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("this is nested more than {MAX_DEPTH} levels deep"))
}

/// Runs `job` with a stack that holds the deepest expression allowed, whatever the platform gives its main thread.
pub fn with_deep_stack<T: Send>(job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let callers_span = tracing::Span::current();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, move || callers_span.in_scope(job))
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
