//! Users' text files: reading them, pointing into them, and writing them safely.

mod error;
mod format;
mod library;
mod outline;
mod output;
mod quoting;
mod rewriting;
mod ron_file;
mod sources;
mod text;

pub use error::{Diagnostic, Error, Result, Span, nearest};
pub use format::{Format, JsonFormat, format_number};
pub use library::{FileKind, Library, Opened, Origin, StoredFile, shipped};
pub use outline::{Bracket, Entry, comments_in, struct_name};
pub use output::{Overwrite, has_extension, new_folder, path_between, require_vacant, write_file, write_files};
pub use quoting::{escape_xml, quoted, shell_word};
pub use rewriting::Rewriting;
pub use ron_file::{Entries, Spanned, Text, Unread};
pub use sources::Sources;
pub use text::{Source, sha256};
