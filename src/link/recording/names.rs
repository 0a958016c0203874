//! Gives each value of a message the name of its signal.
//!
//! An element of a list is called by its place, and by its name if it has one. A place can hold another thing in each
//! message, so each value comes with the thing that it is about.

use crate::link::message::{CHILD_FRAME, List, MAX_ELEMENTS, NAME_FIELDS, NAME_LISTS, Scalar, Value};
use crate::link::topics::CHANNELS;

/// In bytes. A name is copied into each signal below it.
const MAX_NAME: usize = 1000;

pub trait Sink {
    fn value(&mut self, name: &str, value: &Scalar, about: About) -> Result<(), String>;

    fn wants_place(&self, place: usize) -> bool;

    /// The list `name` has elements, and the message's list of names doesn't have one for each.
    fn unnamed_list(&mut self, name: &str) -> Result<(), String>;
}

/// What a message says about one of its values.
#[derive(Clone, Copy, Default)]
pub struct About<'a> {
    /// The thing that it belongs to, such as a joint or a frame.
    pub owner: Option<&'a str>,
    /// The `frame_id` of the nearest header.
    pub frame: Option<&'a str>,
    /// The name or `id` that the nearest message gives itself.
    pub identity: Option<&'a str>,
    pub naming: Naming,
    /// The list that it is in, if a list of names gave it its name.
    pub named_list: Option<&'a str>,
}

/// The first list with names on the way to a value decides for all within it, so a value has two signals at most.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Naming {
    #[default]
    Undecided,
    ByName,
    ByPlace,
}

/// A list of names, which reaches the lists of values beside and below it.
#[derive(Clone, Copy)]
struct Names<'a> {
    list: &'a List<'a>,
    /// It is the `name` of the whole message, as in joint states. Values then have no signals by place.
    is_topmost: bool,
}

/// What the signals of a topic start with.
pub fn stem_of(topic: &str) -> String {
    dotted(topic.strip_prefix(CHANNELS).unwrap_or(topic))
}

fn dotted(path: &str) -> String {
    path.trim_start_matches('/').replace('/', ".")
}

pub fn name_values(stem: &str, message: &Value, sink: &mut impl Sink) -> Result<(), String> {
    Namer { stem, sink }.value(stem, message, About::default(), None)
}

struct Namer<'a, S> {
    stem: &'a str,
    sink: &'a mut S,
}

impl<S: Sink> Namer<'_, S> {
    fn value(&mut self, name: &str, value: &Value, about: About, names: Option<Names>) -> Result<(), String> {
        let texts = [Some(name), about.owner, about.frame, about.identity];
        if texts.iter().flatten().any(|text| text.len() > MAX_NAME) {
            return Err(format!("a name in it is longer than the limit of {MAX_NAME} bytes"));
        }
        match value {
            Value::Scalar(scalar) => self.sink.value(name, scalar, about),
            Value::List(list) => self.list(name, list, about, names),
            Value::Fields(_) => self.fields(name, value, about, names),
        }
    }

    fn fields(&mut self, name: &str, value: &Value, about: About, outer_names: Option<Names>) -> Result<(), String> {
        let Value::Fields(fields) = value else { return Ok(()) };
        let is_top = name == self.stem;
        let own_names = names_in(value, is_top);
        let frame = value.field("header").and_then(|header| header.text("frame_id")).or(about.frame);
        // A pose is that of a child frame in a parent frame. If either changes, it is another quantity.
        let link = value.text(CHILD_FRAME).map(|child| describe_link(child, frame));
        let own_identity = identity_of(value);
        let identity = own_identity.as_deref().or(about.identity);
        for (field, inner) in fields {
            let is_scalar = matches!(inner, Value::Scalar(_));
            let is_whole_topic = is_top && field == "data" && is_scalar;
            let is_transform = link.is_some() && field == "transform" && about.naming == Naming::ByName;
            let inner_name = if is_whole_topic || is_transform { name.to_owned() } else { format!("{name}.{field}") };
            let inner_about = match &**field {
                "header" => about,
                field if NAME_FIELDS.contains(&field) => about,
                _ => About { owner: link.as_deref().or(about.owner), frame, identity, ..about },
            };
            let inner_names = match inner {
                // A list of messages goes only by the names beside it. A trajectory's `points` are times, not joints.
                Value::List(list) if !holds_scalars(list) && (own_names.is_none() || field == "points") => {
                    self.elements(&inner_name, list, None, inner_about, own_names.or(outer_names))?;
                    continue;
                }
                _ => own_names.or(outer_names),
            };
            self.value(&inner_name, inner, inner_about, inner_names)?;
        }
        Ok(())
    }

    fn list(&mut self, name: &str, list: &List, about: About, names: Option<Names>) -> Result<(), String> {
        let fitting = names.filter(|names| names.list.length == list.length);
        if fitting.is_none() && list.length > 0 {
            self.sink.unnamed_list(name)?;
        }
        self.elements(name, list, fitting, about, names)
    }

    /// `own_names` has a name for each element. `inner_names` is for the lists within them.
    fn elements(
        &mut self,
        name: &str,
        list: &List,
        own_names: Option<Names>,
        about: About,
        inner_names: Option<Names>,
    ) -> Result<(), String> {
        for (place, element) in list.kept.iter().enumerate() {
            let label = match own_names.and_then(|names| names.list.kept.get(place)) {
                Some(Value::Scalar(label)) => Some(label.to_string()),
                _ => NAME_FIELDS.iter().find_map(|field| element.text(field)).map(str::to_owned),
            };
            let by_place = || format!("{name}.{place}");
            let Some(label) = label else {
                if self.sink.wants_place(place) {
                    self.value(&by_place(), element, about, inner_names)?;
                }
                continue;
            };
            if list.length > list.kept.len() {
                return Err(format!("`{name}` has more named elements than the limit of {MAX_ELEMENTS}"));
            }
            let child_frame = element.text(CHILD_FRAME).filter(|_| own_names.is_none());
            let owner =
                describe_element(if child_frame.is_some() { label.trim_start_matches('/') } else { &label }, about);
            let about = About { owner: Some(&owner), ..about };
            let by_name = match (child_frame, name.strip_suffix(".transforms")) {
                (Some(child), Some(outer)) if name != self.stem => format!("{outer}.{}", dotted(child)),
                _ => format!("{name}.{label}"),
            };
            let has_place = !(own_names.is_some_and(|names| names.is_topmost) && holds_scalars(list));
            // A name that is a number would be taken for a place.
            let has_name = !has_place || label.parse::<usize>().is_err();
            if has_name && about.naming != Naming::ByPlace {
                let named_list = if own_names.is_some() { Some(name) } else { about.named_list };
                self.value(&by_name, element, About { naming: Naming::ByName, named_list, ..about }, inner_names)?;
            }
            if has_place && self.sink.wants_place(place) && about.naming != Naming::ByName {
                self.value(&by_place(), element, About { naming: Naming::ByPlace, ..about }, inner_names)?;
            }
        }
        Ok(())
    }
}

fn names_in<'a>(value: &'a Value<'a>, is_top: bool) -> Option<Names<'a>> {
    NAME_LISTS.iter().find_map(|field| match value.field(field)? {
        Value::List(list) if holds_scalars(list) => Some(Names { list, is_topmost: is_top && *field == "name" }),
        _ => None,
    })
}

/// A child frame is left out, since it makes the owner.
fn identity_of(value: &Value) -> Option<String> {
    NAME_FIELDS.iter().filter(|field| **field != CHILD_FRAME).find_map(|field| match value.field(field)? {
        Value::Scalar(scalar) => Some(format!("`{field}` = `{scalar}`")),
        _ => None,
    })
}

fn holds_scalars(list: &List) -> bool {
    list.kept.first().is_none_or(|first| matches!(first, Value::Scalar(_)))
}

fn describe_link(child: &str, parent: Option<&str>) -> String {
    let child = child.trim_start_matches('/');
    match parent {
        Some(parent) => format!("`{child}` in `{}`", parent.trim_start_matches('/')),
        None => format!("`{child}`"),
    }
}

fn describe_element(label: &str, outer: About) -> String {
    match outer.owner {
        Some(owner) => format!("`{label}` of {owner}"),
        None => format!("`{label}`"),
    }
}
