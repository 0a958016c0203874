//! Shows what the program is doing, on stderr, when `-v` or `RUST_LOG` asks for that.

use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::Uptime;

/// `verbosity` counts the `-v`s. With any, `RUST_LOG` is not read.
pub fn start(verbosity: u8) {
    let filter = match verbosity {
        0 => std::env::var(EnvFilter::DEFAULT_ENV).unwrap_or_default(),
        1 => "cobotwin=info".to_owned(),
        _ => "cobotwin=debug".to_owned(),
    };
    if filter.is_empty() {
        return;
    }
    let subscriber = tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::new(filter))
        .with_writer(std::io::stderr)
        .with_ansi(false)
        .with_timer(Uptime::default())
        .with_span_events(FmtSpan::CLOSE)
        .log_internal_errors(false);
    // A program that calls `main` as a library may have its own subscriber, which then stays.
    _ = subscriber.try_init();
}
