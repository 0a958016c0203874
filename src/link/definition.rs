//! ROS 2 message definitions, as the `ros2msg` schemas of a recording give them.

use indexmap::IndexMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Bool,
    /// Each with its size in bytes.
    Signed(usize),
    Unsigned(usize),
    Float(usize),
    Text,
    /// By its place in the [`Definition`].
    Message(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Count {
    One,
    Fixed(usize),
    Any,
}

#[derive(Debug)]
pub struct Field {
    pub name: String,
    pub kind: Kind,
    pub count: Count,
}

/// The fields of a message type, and then those of each type that it uses.
#[derive(Debug)]
pub struct Definition(pub Vec<Vec<Field>>);

/// Recorders leave these two out at times.
const BUILT_IN: [&str; 2] = ["builtin_interfaces/Time", "builtin_interfaces/Duration"];
pub const TIME_FIELDS: &str = "int32 sec\nuint32 nanosec";

/// `std_msgs/Bool` for `std_msgs/msg/Bool`.
pub fn short_name(name: &str) -> String {
    name.replace("/msg/", "/")
}

impl Definition {
    pub fn parse(name: &str, text: &str) -> Result<Self, String> {
        // Recorders join files with a row of `=`, whether or not a file ends with a line break.
        let text = text.replace("===MSG:", "===\nMSG:");
        let mut types = IndexMap::new();
        for (name, lines) in sections(name, &text) {
            let known = types.entry(name.clone()).or_insert_with(Vec::new);
            if !known.is_empty() && *known != lines {
                return Err(format!("the type `{name}` is defined in two ways"));
            }
            *known = lines;
        }
        BUILT_IN
            .iter()
            .for_each(|name| _ = types.entry((*name).into()).or_insert_with(|| TIME_FIELDS.lines().collect()));
        let fields = |(name, lines): (&String, &Vec<&str>)| {
            let package = name.split('/').next().unwrap_or_default();
            lines.iter().filter_map(|line| field(line, package, &types).transpose()).collect()
        };
        types.iter().map(fields).collect::<Result<_, _>>().map(Self)
    }
}

/// Each type's name and its lines, without comments and separators. The first is called `name`.
fn sections<'a>(name: &str, text: &'a str) -> Vec<(String, Vec<&'a str>)> {
    let mut sections = Vec::new();
    let mut name = short_name(name);
    let mut lines = Vec::new();
    for line in text.split(['\n', '\r']) {
        let mut line = line.split('#').next().unwrap_or_default().trim();
        if line.ends_with("===") || line.trim_matches('=').is_empty() {
            line = line.trim_end_matches('=').trim_end();
        }
        if let Some(next) = line.strip_prefix("MSG:") {
            sections.push((name, lines));
            name = short_name(next.trim());
            lines = Vec::new();
        } else if !line.is_empty() {
            lines.push(line);
        }
    }
    sections.push((name, lines));
    sections
}

/// None for a constant.
fn field<T>(line: &str, package: &str, types: &IndexMap<String, T>) -> Result<Option<Field>, String> {
    let unreadable = || format!("`{line}` is not a field");
    let (ty, rest) = line.split_once(char::is_whitespace).ok_or_else(unreadable)?;
    let rest = rest.trim_start();
    let (name, after) = rest.split_at(rest.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(rest.len()));
    if after.trim_start().starts_with('=') {
        return Ok(None);
    }
    let (ty, count) = match ty.strip_suffix(']').and_then(|ty| ty.split_once('[')) {
        None => (ty, Count::One),
        Some((ty, bound)) if bound.is_empty() || bound.starts_with("<=") => (ty, Count::Any),
        Some((ty, length)) => {
            (ty, Count::Fixed(length.parse().ok().filter(|length| *length > 0).ok_or_else(unreadable)?))
        }
    };
    let kind = match ty.split("<=").next().unwrap_or_default() {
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
        other => {
            let names = [short_name(other), format!("{package}/{other}"), format!("std_msgs/{other}")];
            Kind::Message(
                names
                    .iter()
                    .find_map(|name| types.get_index_of(name))
                    .ok_or_else(|| format!("the type `{other}` is not known"))?,
            )
        }
    };
    Ok(Some(Field { name: name.into(), kind, count }))
}
