//! Walks a tvb file's descriptors. A declared length is only ever compared with what the file holds.

use super::*;
use crate::drivers::tv7::swapped;
use crate::model::{Text, t, text};

/// No element of the format comes near this.
const LONGEST_ELEMENT: u32 = 1 << 16;

pub struct Segment<'a> {
    pub offset: usize,
    pub kind: u32,
    pub length: usize,
    pub extra: u32,
    /// Whole elements only.
    pub body: &'a [u8],
    /// Whether the file goes on sensibly after it, which vouches for its length and count.
    pub sound: bool,
}

pub struct Walk<'a> {
    pub segments: Vec<Segment<'a>>,
    /// Where and why the walk ended, unless it reached the end mark and only padding follows.
    pub stop: Option<(usize, Text)>,
}

pub fn walk(file: &[u8]) -> Result<Walk<'_>, Text> {
    let integer = byte_order(file).ok_or(match file.is_empty() {
        true => t("The file is empty.", "Файл пуст."),
        false => t(
            "This is not a tvb file: it does not begin with “START TV7 DATA FILE”.",
            "Это не файл tvb: он не начинается с «START TV7 DATA FILE».",
        ),
    })?;
    let mut segments = Vec::<Segment>::new();
    let mut offset = 0;
    let stop = loop {
        let rest = &file[offset..];
        let vouch = |segments: &mut Vec<Segment>| {
            segments.last_mut().into_iter().for_each(|last| last.sound = true)
        };
        if rest.len() < DESCRIPTOR && !is_blank(rest) {
            vouch(&mut segments);
            break Some((
                offset,
                t(
                    "the file is cut inside a segment's descriptor",
                    "файл оборван внутри описателя сегмента",
                ),
            ));
        }
        if is_blank(&rest[..rest.len().min(DESCRIPTOR)]) {
            break Some((
                offset,
                match is_blank(rest) {
                    true => t(
                        "the end mark is missing, so the file may be cut",
                        "нет метки конца: файл, возможно, оборван",
                    ),
                    false => t("a segment's descriptor is wiped", "описатель сегмента затёрт"),
                },
            ));
        }
        let [kind, length, count, extra] =
            [0, 4, 8, 12].map(|at| integer([rest[at], rest[at + 1], rest[at + 2], rest[at + 3]]));
        let rest = &rest[DESCRIPTOR..];
        let restarts = kind == START && offset > 0;
        if kind == END || (restarts && byte_order(&file[offset..]).is_some()) {
            vouch(&mut segments);
            let more =
                kind == START || rest.windows(START_TEXT.len()).any(|window| window == START_TEXT);
            break more.then_some((
                offset,
                t("another tvb file begins after this one", "дальше начинается другой файл tvb"),
            ));
        }
        let count = if kind == START { 1 } else { count };
        let size = u64::from(length) * u64::from(count);
        let known = kind <= 18 && kind != 6;
        let damaged = match known {
            true => restarts || (count > 0 && !(1..=LONGEST_ELEMENT).contains(&length)),
            // A record taken for a descriptor has its stamp for a type, and often a zero for a length or a count.
            false => size > rest.len() as u64 || (kind > END && size == 0),
        };
        if damaged {
            break Some((
                offset,
                text!(
                    "a descriptor is damaged or its data are cut (type {kind}, {count} × {length} bytes)",
                    "описатель повреждён или его данные оборваны (тип {kind}, {count} × {length} байт)"
                ),
            ));
        }
        if known || size > 0 {
            vouch(&mut segments);
        }
        let length = length as usize;
        let whole = size.min((rest.len() - rest.len() % length.max(1)) as u64) as usize;
        if whole > 0 {
            segments.push(Segment {
                offset,
                kind,
                length,
                extra,
                body: &rest[..whole],
                sound: false,
            });
        }
        offset += DESCRIPTOR + whole;
        if (whole as u64) < size {
            let held = whole / length;
            break Some((
                offset,
                text!(
                    "the file is cut: a segment of type {kind} holds {held} of its {count} elements",
                    "файл оборван: в сегменте типа {kind} только {held} из {count} элементов"
                ),
            ));
        }
    };
    let stop = stop.map(|stop| drop_padded_element(file, &mut segments).unwrap_or(stop));
    Ok(Walk { segments, stop })
}

/// A file that was cut and then padded may end in an element whose last values are only padding. Takes it away.
fn drop_padded_element(file: &[u8], segments: &mut Vec<Segment>) -> Option<(usize, Text)> {
    let fill = file.last().filter(|fill| is_blank(&[**fill]))?;
    let padding = file.iter().rposition(|byte| byte != fill)? + 1;
    let segment = segments.last_mut().filter(|segment| !segment.sound)?;
    let documented = archive(segment.kind)
        .map(|(_, length, _)| length)
        .or(block(segment.kind).map(|at| 2 * at.len()))?;
    let within = padding
        .checked_sub(segment.offset + DESCRIPTOR)
        .filter(|within| *within < segment.body.len())?;
    let whole = within - within % segment.length;
    let offset = segment.offset + DESCRIPTOR + whole;
    if within - whole >= documented || offset + segment.length == file.len() {
        return None;
    }
    segment.body = &segment.body[..whole];
    segments.retain(|segment| !segment.body.is_empty());
    Some((
        offset,
        t("the file is cut, and the rest is padding", "файл оборван, дальше идёт заполнитель"),
    ))
}

/// How the descriptors' integers are laid out, told by the length of the signature.
fn byte_order(file: &[u8]) -> Option<fn([u8; 4]) -> u32> {
    let signature = file.get(DESCRIPTOR..DESCRIPTOR + 18)?;
    let signed = START_TEXT.starts_with(signature) || START_TEXT.starts_with(&swapped(signature));
    let orders: [fn([u8; 4]) -> u32; 3] =
        [u32::from_le_bytes, u32::from_be_bytes, |[a, b, c, d]| u32::from_le_bytes([b, a, d, c])];
    let length = [file[4], file[5], file[6], file[7]];
    orders
        .into_iter()
        .find(|integer| signed && file[..4] == [0; 4] && (19..=1024).contains(&integer(length)))
}
