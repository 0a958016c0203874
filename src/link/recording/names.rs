//! Gives each value of a message the name of its signal.
//!
//! An element of a list is called by its place, and by its name if it has one. A place can hold another thing in each
//! message, so each value comes with the thing that it is about.

use crate::link::message::{CHILD_FRAME, List, MAX_ELEMENTS, NAME_FIELDS, NAME_LISTS, Scalar, Value};
use crate::link::topics::CHANNELS;

/// In bytes. A name is copied into each signal below it.
const MAX_NAME: usize = 1000;

/// Takes the values of a message with their names.
pub trait Sink {
    fn value(&mut self, name: &str, value: &Scalar, context: Context) -> Result<(), String>;

    /// Whether the element at this place in a list is to become a signal.
    fn wants_place(&self, place: usize) -> bool;

    /// The list `name` has elements, and the message's list of names doesn't have one for each.
    fn unnamed_list(&mut self, name: &str) -> Result<(), String>;
}

/// What a message says about one of its values.
#[derive(Clone, Copy, Default)]
pub struct Context<'a> {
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
    /// As in `joint_states.position.elbow`.
    ByName,
    /// As in `scan.ranges.3`.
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

/// Gives `sink` each value of a message on the topic with this stem.
pub fn name_values(stem: &str, message: &Value, sink: &mut impl Sink) -> Result<(), String> {
    Namer { stem, sink }.value(stem, message, Context::default(), None)
}

/// Walks down a message. Each method gets the `name` of the part that it is at.
struct Namer<'a, S> {
    stem: &'a str,
    sink: &'a mut S,
}

/// A list whose elements are being named.
#[derive(Clone, Copy)]
struct ListToName<'a> {
    name: &'a str,
    list: &'a List<'a>,
    /// A list with one name for each element, if the message has one.
    element_names: Option<Names<'a>>,
    /// The names for the lists within the elements.
    inner_names: Option<Names<'a>>,
}

impl<S: Sink> Namer<'_, S> {
    fn value(&mut self, name: &str, value: &Value, context: Context, names: Option<Names>) -> Result<(), String> {
        let texts = [Some(name), context.owner, context.frame, context.identity];
        if texts.iter().flatten().any(|text| text.len() > MAX_NAME) {
            return Err(format!("a name in it is longer than the limit of {MAX_NAME} bytes"));
        }
        match value {
            Value::Scalar(scalar) => self.sink.value(name, scalar, context),
            Value::List(list) => self.list(name, list, context, names),
            Value::Fields(_) => self.fields(name, value, context, names),
        }
    }

    fn fields(&mut self, name: &str, value: &Value, outer: Context, outer_names: Option<Names>) -> Result<(), String> {
        let Value::Fields(fields) = value else { return Ok(()) };
        let is_top = name == self.stem;
        let names_beside = names_in(value, is_top);
        let nearest_names = names_beside.or(outer_names);
        let frame = value.field("header").and_then(|header| header.text("frame_id")).or(outer.frame);
        // A pose is that of a child frame in a parent frame. If either changes, it is another quantity.
        let frame_pair = value.text(CHILD_FRAME).map(|child| describe_frames(child, frame));
        let identity = identity_of(value);
        let payload_context = Context {
            owner: frame_pair.as_deref().or(outer.owner),
            frame,
            identity: identity.as_deref().or(outer.identity),
            ..outer
        };

        for (field, inner) in fields {
            // These two fields are all that their messages are about, so they add nothing to the name.
            let is_whole_topic = is_top && field == "data" && matches!(inner, Value::Scalar(_));
            let is_transform = frame_pair.is_some() && field == "transform" && outer.naming == Naming::ByName;
            let inner_name = if is_whole_topic || is_transform { name.to_owned() } else { format!("{name}.{field}") };
            // The fields that say what the others are about may change without mixing anything up.
            let describes_others = field == "header" || NAME_FIELDS.contains(&field.as_ref());
            let context = if describes_others { outer } else { payload_context };
            match inner {
                // A list of messages goes only by the names beside it. A trajectory's `points` are times, not joints.
                Value::List(list) if !holds_scalars(list) && (names_beside.is_none() || field == "points") => {
                    let list = ListToName { name: &inner_name, list, element_names: None, inner_names: nearest_names };
                    self.elements(list, context)?;
                }
                _ => self.value(&inner_name, inner, context, nearest_names)?,
            }
        }
        Ok(())
    }

    fn list(&mut self, name: &str, list: &List, context: Context, names: Option<Names>) -> Result<(), String> {
        let element_names = names.filter(|names| names.list.length == list.length);
        if element_names.is_none() && list.length > 0 {
            self.sink.unnamed_list(name)?;
        }
        self.elements(ListToName { name, list, element_names, inner_names: names }, context)
    }

    fn elements(&mut self, parent: ListToName, context: Context) -> Result<(), String> {
        for (place, element) in parent.list.kept.iter().enumerate() {
            match parent.label_of(place) {
                Some(label) => self.labelled_element(parent, place, &label, context)?,
                None => self.element_by_place(parent, place, element, context)?,
            }
        }
        Ok(())
    }

    /// An element with a label can become a signal both by that and by its place.
    fn labelled_element(
        &mut self,
        parent: ListToName,
        place: usize,
        label: &str,
        outer: Context,
    ) -> Result<(), String> {
        if parent.list.length > parent.list.kept.len() {
            return Err(format!("`{}` has more named elements than the limit of {MAX_ELEMENTS}", parent.name));
        }
        let element = &parent.list.kept[place];
        let is_named_by_list = parent.element_names.is_some();
        let child_frame = if is_named_by_list { None } else { element.text(CHILD_FRAME) };
        let shown_label = if child_frame.is_some() { label.trim_start_matches('/') } else { label };
        let owner = describe_element(shown_label, outer);
        let context = Context { owner: Some(&owner), ..outer };

        let is_only_by_name = parent.element_names.is_some_and(|names| names.is_topmost) && holds_scalars(parent.list);
        // A name that is a number would be taken for a place.
        let has_name = is_only_by_name || label.parse::<usize>().is_err();
        if has_name && context.naming != Naming::ByPlace {
            let name = self.name_by_label(parent.name, label, child_frame);
            let named_list = if is_named_by_list { Some(parent.name) } else { context.named_list };
            self.value(&name, element, Context { naming: Naming::ByName, named_list, ..context }, parent.inner_names)?;
        }
        if !is_only_by_name && context.naming != Naming::ByName {
            self.element_by_place(parent, place, element, Context { naming: Naming::ByPlace, ..context })?;
        }
        Ok(())
    }

    fn element_by_place(
        &mut self,
        parent: ListToName,
        place: usize,
        element: &Value,
        context: Context,
    ) -> Result<(), String> {
        if !self.sink.wants_place(place) {
            return Ok(());
        }
        self.value(&format!("{}.{place}", parent.name), element, context, parent.inner_names)
    }

    /// A transform's child frame takes the place of the word `transforms`, as in `tf.tool0`.
    fn name_by_label(&self, list_name: &str, label: &str, child_frame: Option<&str>) -> String {
        if let Some(child) = child_frame
            && let Some(outer_name) = list_name.strip_suffix(".transforms")
            && list_name != self.stem
        {
            return format!("{outer_name}.{}", dotted(child));
        }
        format!("{list_name}.{label}")
    }
}

impl ListToName<'_> {
    /// What an element is called by the list of names, or else by a field of its own.
    fn label_of(&self, place: usize) -> Option<String> {
        if let Some(names) = self.element_names
            && let Some(Value::Scalar(label)) = names.list.kept.get(place)
        {
            return Some(label.to_string());
        }
        let element = &self.list.kept[place];
        NAME_FIELDS.iter().find_map(|field| element.text(field)).map(str::to_owned)
    }
}

/// The message's list of names, if it has one.
fn names_in<'a>(message: &'a Value<'a>, is_top: bool) -> Option<Names<'a>> {
    for field in NAME_LISTS {
        if let Some(Value::List(list)) = message.field(field)
            && holds_scalars(list)
        {
            return Some(Names { list, is_topmost: is_top && field == "name" });
        }
    }
    None
}

/// The name or `id` that a message gives itself. A child frame is left out, since it makes the owner.
fn identity_of(message: &Value) -> Option<String> {
    for field in NAME_FIELDS {
        if field != CHILD_FRAME
            && let Some(Value::Scalar(scalar)) = message.field(field)
        {
            return Some(format!("`{field}` = `{scalar}`"));
        }
    }
    None
}

fn holds_scalars(list: &List) -> bool {
    list.kept.first().is_none_or(|first| matches!(first, Value::Scalar(_)))
}

fn describe_frames(child: &str, parent: Option<&str>) -> String {
    let child = child.trim_start_matches('/');
    match parent {
        Some(parent) => format!("`{child}` in `{}`", parent.trim_start_matches('/')),
        None => format!("`{child}`"),
    }
}

fn describe_element(label: &str, outer: Context) -> String {
    match outer.owner {
        Some(owner) => format!("`{label}` of {owner}"),
        None => format!("`{label}`"),
    }
}
