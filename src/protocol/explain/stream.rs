//! Finds the frames of any protocol in bytes that nobody here asked for: those of another master, or pasted ones.

use super::*;
use crate::protocol::Cut;
use crate::protocol::{elpbus, ft3, iec101};

/// A frame and its direction, or with `None` a run of bytes that are no sound frame.
pub type Piece = (Option<Direction>, Vec<u8>);

#[derive(Default)]
pub struct Splitter {
    bytes: Vec<u8>,
    /// No frame starts before this offset.
    from: usize,
    /// The request that has not been answered.
    asked: Option<(Wire, Vec<u8>)>,
}

fn cut(wire: Wire, bytes: &[u8], direction: Direction) -> Cut<()> {
    match wire {
        Wire::Modbus(framing) => framing.cut(bytes, direction).and_then(|_| Some(())),
        Wire::Ft3 => ft3::cut(bytes).and_then(|_| Some(())),
        Wire::Iec101(sizes) => iec101::frame::Frame::cut(bytes, sizes.link).and_then(|_| Some(())),
        Wire::Elpbus => elpbus::Frame::cut(bytes).and_then(|_| Some(())),
    }
}

impl Splitter {
    /// Takes more bytes, and gives the pieces that they complete. After a pause nothing is waited for.
    pub fn push(&mut self, bytes: &[u8], is_pause: bool) -> Vec<Piece> {
        self.bytes.extend(bytes);
        let mut pieces = Vec::new();
        while self.from < self.bytes.len() {
            match self.frame() {
                Cut::Whole(length, (wire, direction)) => {
                    pieces.extend(self.skipped());
                    let frame: Vec<u8> = self.bytes.drain(..length).collect();
                    self.asked = (direction == Direction::Request).then(|| (wire, frame.clone()));
                    pieces.push((Some(direction), frame));
                }
                Cut::Partial if !is_pause => break,
                _ => self.from += 1,
            }
        }
        if is_pause || self.from >= 300 {
            pieces.extend(self.skipped());
        }
        pieces
    }

    fn skipped(&mut self) -> Option<Piece> {
        let length = std::mem::take(&mut self.from);
        (length > 0).then(|| (None, self.bytes.drain(..length).collect()))
    }

    fn frame(&self) -> Cut<(Wire, Direction)> {
        let rest = &self.bytes[self.from..];
        let mut found = Cut::Foreign;
        let wires = Wire::all().filter(
            |wire| !matches!(wire, Wire::Iec101(sizes) if (sizes.common, sizes.cause, sizes.object) != (1, 1, 2)),
        );
        let order = if self.asked.is_some() {
            [Direction::Reply, Direction::Request]
        } else {
            [Direction::Request, Direction::Reply]
        };
        for (wire, tried) in wires.flat_map(|wire| order.map(|direction| (wire, direction))) {
            match cut(wire, rest, tried) {
                // The one frame with no checksum counts only where it is due.
                Cut::Whole(1, ())
                    if self.from > 0 || !matches!(self.asked, Some((Wire::Iec101(_), _))) => {}
                Cut::Whole(length, ()) => {
                    return Cut::Whole(length, (wire, self.direction(wire, &rest[..length])));
                }
                Cut::Partial => found = Cut::Partial,
                Cut::Corrupt | Cut::Foreign => {}
            }
        }
        found
    }

    fn direction(&self, wire: Wire, frame: &[u8]) -> Direction {
        let is_answer = match (wire, &self.asked) {
            (Wire::Modbus(framing), Some((_, request)))
                if framing.exchange(request, frame).is_some() =>
            {
                return Direction::Reply;
            }
            (Wire::Elpbus, Some((_, request))) => request.get(..5) == frame.get(..5),
            _ => false,
        };
        let explained = explain(frame, Some(wire), None, &Vocabulary::default());
        let own = explained.and_then(|explained| explained.direction);
        own.unwrap_or(if is_answer { Direction::Reply } else { Direction::Request })
    }
}
