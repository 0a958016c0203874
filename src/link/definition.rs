//! ROS 2 message definitions, as the `ros2msg` schemas of a recording give them.

use indexmap::IndexMap;

/// Recorders leave these two types out at times.
const BUILT_IN: [&str; 2] = ["builtin_interfaces/Time", "builtin_interfaces/Duration"];
/// The fields of both.
pub const TIME_FIELDS: &str = "int32 sec\nuint32 nanosec";

/// A message type, and each type that it uses.
#[derive(Debug)]
pub struct Definition {
    /// The fields of each type. The message's own type is the first.
    pub types: Vec<Vec<Field>>,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
    pub count: Count,
}

/// The type of a field, or of its elements if it is a list. Each number has its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Bool,
    Signed(usize),
    Unsigned(usize),
    Float(usize),
    Text,
    /// By its index in [`Definition::types`].
    Message(usize),
}

impl Kind {
    pub const WHOLE_MESSAGE: Self = Self::Message(0);
}

/// How many values a field has.
#[derive(Clone, Copy, Debug)]
pub enum Count {
    One,
    Fixed(usize),
    /// Each message gives the length of the list.
    Any,
}

/// The lines of each type, by its [`short_name`].
type TypeLines<'a> = IndexMap<String, Vec<&'a str>>;

/// `std_msgs/Bool` for `std_msgs/msg/Bool`.
pub fn short_name(name: &str) -> String {
    name.replace("/msg/", "/")
}

impl Definition {
    /// `name` is that of the message's own type, with which the text starts.
    pub fn parse(name: &str, text: &str) -> Result<Self, String> {
        // Recorders join files with a row of `=`, whether or not a file ends with a line break.
        let text = text.replace("===MSG:", "===\nMSG:");
        let type_lines = type_lines(name, &text)?;
        let mut types = Vec::new();
        for (name, lines) in &type_lines {
            let package = name.split('/').next().unwrap_or_default();
            let mut fields = Vec::new();
            for line in lines {
                if let Some(field) = parse_field(line, package, &type_lines)? {
                    fields.push(field);
                }
            }
            types.push(fields);
        }
        Ok(Self { types })
    }
}

fn type_lines<'a>(first_name: &str, text: &'a str) -> Result<TypeLines<'a>, String> {
    let mut types = TypeLines::new();
    for Section { name, lines } in sections(first_name, text) {
        let known = types.entry(name.clone()).or_default();
        if !known.is_empty() && *known != lines {
            return Err(format!("the type `{name}` is defined in two ways"));
        }
        *known = lines;
    }
    for name in BUILT_IN {
        types.entry(name.into()).or_insert_with(|| TIME_FIELDS.lines().collect());
    }
    Ok(types)
}

/// The part of the text that defines one type, without comments and separators.
struct Section<'a> {
    name: String,
    lines: Vec<&'a str>,
}

/// Each section but the first starts with a line `MSG: name`.
fn sections<'a>(first_name: &str, text: &'a str) -> Vec<Section<'a>> {
    let mut sections = Vec::new();
    let mut current = Section { name: short_name(first_name), lines: Vec::new() };
    for line in text.split(['\n', '\r']) {
        let mut line = line.split('#').next().unwrap_or_default().trim();
        let ends_with_separator = line.ends_with("===") || line.trim_matches('=').is_empty();
        if ends_with_separator {
            line = line.trim_end_matches('=').trim_end();
        }
        if let Some(name) = line.strip_prefix("MSG:") {
            sections.push(current);
            current = Section { name: short_name(name.trim()), lines: Vec::new() };
        } else if !line.is_empty() {
            current.lines.push(line);
        }
    }
    sections.push(current);
    sections
}

/// Reads `type name [default]`. None for a constant, which is `type NAME = value`.
fn parse_field(line: &str, package: &str, types: &TypeLines) -> Result<Option<Field>, String> {
    let unreadable = || format!("`{line}` is not a field");
    let (ty, rest) = line.split_once(char::is_whitespace).ok_or_else(unreadable)?;
    let rest = rest.trim_start();
    let name_length = rest.find(|character: char| character == '=' || character.is_whitespace()).unwrap_or(rest.len());
    let (name, after_name) = rest.split_at(name_length);
    if after_name.trim_start().starts_with('=') {
        return Ok(None);
    }
    let (element_type, count) = match ty.strip_suffix(']').and_then(|ty| ty.split_once('[')) {
        Some((element_type, length)) => (element_type, parse_length(length).ok_or_else(unreadable)?),
        None => (ty, Count::One),
    };
    let kind = parse_kind(element_type, package, types)?;
    Ok(Some(Field { name: name.into(), kind, count }))
}

/// Reads what stands between a list's brackets: nothing, a bound such as `<=5`, or a length.
fn parse_length(text: &str) -> Option<Count> {
    if text.is_empty() || text.starts_with("<=") {
        return Some(Count::Any);
    }
    let length: usize = text.parse().ok()?;
    (length > 0).then_some(Count::Fixed(length))
}

fn parse_kind(ty: &str, package: &str, types: &TypeLines) -> Result<Kind, String> {
    let without_bound = ty.split("<=").next().unwrap_or_default();
    Ok(match without_bound {
        "bool" => Kind::Bool,
        "int8" => Kind::Signed(1),
        "int16" => Kind::Signed(2),
        "int32" => Kind::Signed(4),
        "int64" => Kind::Signed(8),
        "byte" | "char" | "uint8" => Kind::Unsigned(1),
        "uint16" => Kind::Unsigned(2),
        "uint32" => Kind::Unsigned(4),
        "uint64" => Kind::Unsigned(8),
        "float32" => Kind::Float(4),
        "float64" => Kind::Float(8),
        "string" => Kind::Text,
        name => Kind::Message(find_type(name, package, types)?),
    })
}

/// A name without a package is looked for in the field's own package, and then in `std_msgs`.
fn find_type(name: &str, package: &str, types: &TypeLines) -> Result<usize, String> {
    let full_names = [short_name(name), format!("{package}/{name}"), format!("std_msgs/{name}")];
    let index = full_names.iter().find_map(|full_name| types.get_index_of(full_name));
    index.ok_or_else(|| format!("the type `{name}` is not known"))
}
