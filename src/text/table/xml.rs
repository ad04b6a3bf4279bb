//! The XML of a workbook's part, a node at a time. Names go without their prefixes, and no entity is expanded
//! but XML's own.

use super::{Parts, TableError};
use crate::text::decode;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

pub(super) enum Node<'a> {
    Open(&'a str, &'a Tag<'a>),
    Text(&'a str),
    Close(&'a str),
}

pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    /// An attribute's value, which is empty if it is absent.
    pub fn get(&self, name: &str) -> String {
        let mut attributes = self.0.attributes();
        let mut sound = attributes.with_checks(false).map_while(Result::ok);
        let found = sound.find(|attribute| attribute.key.local_name().into_inner() == name);
        found.and_then(|found| Some(unescape(&found.value).ok()?.into_owned())).unwrap_or_default()
    }
}

pub(super) fn walk(
    parts: &Parts,
    path: &str,
    visit: &mut dyn FnMut(Node) -> Result<(), TableError>,
) -> Result<(), TableError> {
    let damaged = || TableError::DamagedPart(path.to_owned());
    let xml = parts.get(path).and_then(|bytes| decode(bytes).ok()).ok_or_else(damaged)?;
    let mut reader = Reader::from_str(&xml);
    reader.config_mut().expand_empty_elements = true;
    let mut depth = 0;
    loop {
        match reader.read_event().map_err(|_| damaged())? {
            Event::Start(start) => {
                depth += 1;
                visit(Node::Open(start.local_name().into_inner(), &Tag(&start)))?;
            }
            Event::End(end) => {
                depth -= 1;
                visit(Node::Close(end.local_name().into_inner()))?;
            }
            Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::GeneralRef(name) => {
                let entity = format!("&{};", &*name);
                visit(Node::Text(&unescape(&entity).map_err(|_| damaged())?))?;
            }
            Event::Eof if depth == 0 => return Ok(()),
            Event::Eof => return Err(damaged()),
            _ => {}
        }
    }
}

/// Gathers a string from its runs, less the hints on how to pronounce it.
#[derive(Default)]
pub(super) struct RichText {
    text: String,
    is_in_text: bool,
    is_in_hint: bool,
}

impl RichText {
    pub fn add(&mut self, node: &Node) {
        match node {
            Node::Open("t", _) => self.is_in_text = true,
            Node::Close("t") => self.is_in_text = false,
            Node::Open("rPh", _) => self.is_in_hint = true,
            Node::Close("rPh") => self.is_in_hint = false,
            Node::Text(text) if self.is_in_text && !self.is_in_hint => self.text.push_str(text),
            _ => {}
        }
    }

    /// Excel spells a control character as `_x000D_`.
    pub fn take(&mut self) -> String {
        let spelled = std::mem::take(&mut self.text);
        let mut rest = spelled.as_str();
        let mut text = String::new();
        while let Some((before, after)) = rest.split_once("_x") {
            text.push_str(before);
            rest = match escaped(after) {
                Some((letter, rest)) => {
                    text.push(letter);
                    rest
                }
                None => {
                    text.push_str("_x");
                    after
                }
            };
        }
        text + rest
    }
}

/// From the text after `_x`: the character, and what follows it.
fn escaped(text: &str) -> Option<(char, &str)> {
    let (hex, rest) = text.split_at_checked(4)?;
    let code = u32::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?;
    Some((char::from_u32(code)?, rest.strip_prefix('_')?))
}
