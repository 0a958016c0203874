//! XML as a tree of elements that know where they stand in their text.
//!
//! A prefix such as `xacro:` is simply part of a name. No entity of a document's own is expanded, and no DTD is read.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::source::{Diagnostic, Span};

/// Whoever walks the tree may recurse.
pub const MAX_DEPTH: usize = 64;
const MAX_ELEMENTS: usize = 3_000_000;
const MAX_ATTRIBUTES: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Element {
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Element>,
    /// All the text directly within it.
    pub text: String,
    /// Of the tag that opens it.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub key: String,
    pub value: String,
}

impl Element {
    pub fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.key == key).map(|attribute| attribute.value.as_str())
    }

    pub fn children_named<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The first of that name.
    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children_named(name).next()
    }
}

/// Returns the root.
pub fn parse(text: &str) -> Result<Element, Diagnostic> {
    // The reader would skip the mark without counting it.
    let body = text.trim_start_matches('\u{feff}');
    let mut reader = Reader::from_str(body);
    let position = |reader: &Reader<&[u8]>| text.len() - body.len() + reader.buffer_position() as usize;
    let mut builder = Builder::default();
    loop {
        let start = position(&reader);
        let event = reader.read_event();
        let span = Span::new(start, position(&reader));
        let outcome = match event {
            Ok(Event::Eof) => return builder.finish(),
            Ok(event) => builder.add(event, span),
            Err(cause) => Err(cause.to_string()),
        };
        outcome.map_err(|message| Diagnostic::new(span, message))?;
    }
}

#[derive(Default)]
struct Builder {
    /// Those that have been opened and not yet closed, the outermost first.
    open: Vec<Element>,
    root: Option<Element>,
    count: usize,
}

impl Builder {
    fn add(&mut self, event: Event, span: Span) -> Result<(), String> {
        match event {
            Event::Start(tag) => self.open(&tag, span)?,
            Event::Empty(tag) => {
                self.open(&tag, span)?;
                self.close();
            }
            Event::End(_) => self.close(),
            Event::Text(text) => self.add_text(&String::from_utf8_lossy(&text)),
            Event::CData(text) => self.add_text(&String::from_utf8_lossy(&text)),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", String::from_utf8_lossy(&name));
                self.add_text(&unescape(&reference).map_err(|_| format!("the entity `{reference}` is not known"))?);
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, tag: &BytesStart, span: Span) -> Result<(), String> {
        self.count += 1;
        if self.root.is_some() {
            return Err("this element comes after the end of the root".into());
        }
        if self.open.len() == MAX_DEPTH {
            return Err(format!("elements are nested more than {MAX_DEPTH} deep"));
        }
        if self.count > MAX_ELEMENTS {
            return Err(format!("there are more than {MAX_ELEMENTS} elements"));
        }
        let name = String::from_utf8_lossy(tag.name().as_ref()).into_owned();
        self.open.push(Element { name, attributes: attributes(tag)?, span, ..Element::default() });
        Ok(())
    }

    fn close(&mut self) {
        let Some(element) = self.open.pop() else { return };
        match self.open.last_mut() {
            Some(parent) => parent.children.push(element),
            None => self.root = Some(element),
        }
    }

    fn add_text(&mut self, text: &str) {
        if let Some(element) = self.open.last_mut() {
            element.text += text;
        }
    }

    fn finish(self) -> Result<Element, Diagnostic> {
        if let Some(element) = self.open.last() {
            return Err(Diagnostic::new(element.span, format!("`{}` is never closed", element.name)));
        }
        self.root.ok_or_else(|| Diagnostic::new(Span::default(), "there is no element"))
    }
}

fn attributes(tag: &BytesStart) -> Result<Vec<Attribute>, String> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        if attributes.len() == MAX_ATTRIBUTES {
            return Err(format!("an element has more than {MAX_ATTRIBUTES} attributes"));
        }
        let attribute = attribute.map_err(|cause| cause.to_string())?;
        let key = String::from_utf8_lossy(attribute.key.as_ref()).into_owned();
        // In XML, a line break within an attribute counts as a space.
        let raw = String::from_utf8_lossy(&attribute.value).replace(['\n', '\r', '\t'], " ");
        let value = unescape(&raw).map_err(|cause| format!("in `{key}`: {cause}"))?.into_owned();
        attributes.push(Attribute { key, value });
    }
    Ok(attributes)
}
