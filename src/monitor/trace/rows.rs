//! Splits CSV text into rows of cells.

use crate::base::source::{Error, Result};

const BUFFER_BYTES: usize = 64 * 1024;

pub fn csv_reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .buffer_capacity(BUFFER_BYTES)
        .from_reader(text.as_bytes())
}

/// Shows `visit` each row's offset in `text`, and its cells.
pub fn each_quoted_row(text: &str, delimiter: u8, mut visit: impl FnMut(usize, &[&[u8]]) -> Result<()>) -> Result<()> {
    let mut reader = csv_reader(text, delimiter);
    let mut record = csv::ByteRecord::new();
    while reader.read_byte_record(&mut record).map_err(|cause| Error::new(cause.to_string()))? {
        let row_start = record.position().map_or(0, |position| position.byte() as usize);
        let cells: Vec<&[u8]> = record.iter().collect();
        visit(row_start, &cells)?;
    }
    Ok(())
}

/// The same for a text with no quote in it, where no cell needs copying. Empty lines are rows too.
pub fn each_plain_row(text: &str, delimiter: u8, mut visit: impl FnMut(usize, &[&[u8]]) -> Result<()>) -> Result<()> {
    let bytes = text.as_bytes();
    let separators = (0..bytes.len()).filter(|offset| bytes[*offset] == delimiter || bytes[*offset] == b'\n');
    let mut cells = Vec::new();
    let mut row_start = 0;
    let mut cell_start = 0;
    for cell_end in separators.chain([bytes.len()]) {
        cells.push(&bytes[cell_start..cell_end]);
        cell_start = cell_end + 1;
        let ends_row = bytes.get(cell_end) != Some(&delimiter);
        if ends_row {
            visit(row_start, &cells)?;
            cells.clear();
            row_start = cell_start;
        }
    }
    Ok(())
}

#[inline]
pub fn is_blank(cell: &[u8]) -> bool {
    cell.trim_ascii().is_empty()
}

/// Why a row can't be read. Whoever knows where the row stands makes an [`Error`] of it.
pub struct RowError {
    pub message: String,
    pub help: Option<String>,
}

impl RowError {
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None }
    }

    /// The `cause` follows the cell's text in a sentence.
    #[cold]
    pub fn about_cell(cell: &[u8], cause: &str) -> Self {
        Self::new(format!("`{}` {cause}", String::from_utf8_lossy(cell)))
    }
}
