//! Finds the reply among the bytes that follow a request: past the adapter's echo, noise and stale frames.

use super::Question;
use crate::protocol::Cut;
use std::ops::Range;

pub(super) struct Scan<'a, Q> {
    question: &'a Q,
    /// Whether the next copy of the request is the adapter's, not the device's.
    expect_echo: bool,
    pub bytes: Vec<u8>,
    /// No reply starts before this offset.
    from: usize,
    pub echo: Option<Range<usize>>,
    /// Something shaped like the reply failed its checksum.
    pub corrupt: bool,
    /// All that has come is a reply without a checksum, to be believed if nothing follows.
    pub bare: bool,
}

impl<'a, Q: Question> Scan<'a, Q> {
    /// `echoes` is what earlier exchanges showed about the adapter.
    pub fn new(question: &'a Q, echoes: Option<bool>) -> Self {
        let expect_echo = echoes != Some(false) || !mirrors(question);
        Self {
            question,
            expect_echo,
            bytes: Vec::new(),
            from: 0,
            echo: None,
            corrupt: false,
            bare: false,
        }
    }

    /// The reply and where it lies. While more bytes may come (`last` is false), nothing is taken from inside
    /// what may yet become the reply.
    pub fn find(&mut self, last: bool) -> Option<(Range<usize>, Q::Reply)> {
        let request = self.question.request();
        self.bare = false;
        while self.from < self.bytes.len() {
            let rest = &self.bytes[self.from..];
            if self.expect_echo && rest.starts_with(request) {
                self.echo = Some(self.from..self.from + request.len());
                self.from += request.len();
                self.expect_echo = false;
                continue;
            }
            if self.expect_echo && request.starts_with(rest) && !last {
                return None;
            }
            match self.question.reply(rest) {
                Cut::Whole(length, reply) if self.question.is_bare(&reply) => {
                    if without_glitches(self.after_echo())
                        .chunks(length)
                        .all(|copy| *copy == rest[..length])
                    {
                        self.bare = true;
                        return last.then_some((self.from..self.from + length, reply));
                    }
                }
                Cut::Whole(length, reply) => return Some((self.from..self.from + length, reply)),
                Cut::Partial if !last => return None,
                Cut::Corrupt => self.corrupt = true,
                Cut::Partial | Cut::Foreign => {}
            }
            self.from += 1;
        }
        None
    }

    /// As [`Scan::heard`], while the echo may still be arriving.
    pub fn is_past_echo(&self) -> bool {
        self.heard() && !(self.expect_echo && self.question.request().starts_with(&self.bytes))
    }

    /// All that came after the echo.
    pub fn after_echo(&self) -> &[u8] {
        &self.bytes[self.echo.as_ref().map_or(0, |echo| echo.end)..]
    }

    /// Whether anything but the echo came.
    pub fn heard(&self) -> bool {
        self.bytes.len() > self.echo.as_ref().map_or(0, Range::len)
    }
}

/// Less the bytes that an RS-485 driver makes at either end as it switches on and off.
pub(super) fn without_glitches(mut bytes: &[u8]) -> &[u8] {
    while let [0x00 | 0xFF, rest @ ..] | [rest @ .., 0x00 | 0xFF] = bytes {
        bytes = rest;
    }
    bytes
}

/// Whether a good reply can equal the request, so that it cannot be told from an echo.
pub(super) fn mirrors(question: &impl Question) -> bool {
    matches!(question.reply(question.request()), Cut::Whole(length, _) if length == question.request().len())
}
