//! Walking through one XML part of a workbook without holding it.

use std::io::{BufReader, Read};

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::{Archive, damaged};
use crate::error::Result;
use crate::import::limits;

/// Names are without their namespace.
pub(super) enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

pub(super) struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    pub fn get(&self, name: &str) -> Option<String> {
        let mut all = self.0.attributes();
        let all = all.with_checks(false).map_while(|found| found.ok());
        let found = { all }.find(|found| found.key.local_name().as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into())
    }

    pub fn count(&self, name: &str) -> Option<usize> {
        Some(self.get(name)?.parse::<u32>().ok()? as usize)
    }

    pub fn is(&self, name: &str, values: &[&str]) -> bool {
        self.get(name)
            .is_some_and(|value| values.contains(&value.as_str()))
    }
}

pub(super) fn walk(
    archive: &mut Archive,
    part: &str,
    mut visit: impl FnMut(Node) -> Result<()>,
) -> Result<()> {
    let is_part = |index: &usize| {
        let name = archive.name_for_index(*index).and_then(|name| name.ok());
        name.is_some_and(|name| name.replace('\\', "/").eq_ignore_ascii_case(part))
    };
    let index = (0..archive.len()).find(is_part);
    let index = index.ok_or_else(|| damaged(format!("it lacks {part}")))?;
    let file = archive.by_index(index).map_err(damaged)?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(file.take(limits::UNPACKED_BYTES)));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => visit(Node::Open(tag.local_name().as_ref(), Attributes(&tag)))?,
            Event::End(tag) => visit(Node::Close(tag.local_name().as_ref()))?,
            Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(damaged)? {
                Some(character) => visit(Node::Text(&character.to_string()))?,
                None => visit(Node::Text(resolve_predefined_entity(&entity).unwrap_or("")))?,
            },
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}
