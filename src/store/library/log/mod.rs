//! A device's logged intervals. They lie apart from its other rows, so that opening it loads none of them, and are
//! only ever handled an hour at a time.
//!
//! A row is named by its contents and written once. No tab holds a stored one, so none can undo a trim.

mod format;

use super::{Storage, StorageError, StorageRow, rows};
use crate::device::logger::{Interval, Layout};
use crate::model::Civil;
use jiff::civil::Date;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

const SECTION: &str = "log/";
const LAYOUTS: &str = "layouts/";
/// Then the hour, as `2026-02-10T03/`, and `MMSS-CRC-LENGTH`.
const ROWS: &str = "rows/";
/// Then the hour. The text is the count of its rows and their length, which their keys tell too.
const HOURS: &str = "hours/";

/// What is stored of one hour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hour {
    pub start: Civil,
    pub rows: usize,
    pub bytes: u64,
}

/// The log of one device.
#[derive(Clone, Copy)]
pub struct Log<'a> {
    pub storage: &'a dyn Storage,
    pub key: &'a str,
}

pub fn prefix(key: &str) -> String {
    format!("{SECTION}{key}/")
}

/// The key of the device whose log a row is of.
pub fn device_of(row_key: &str) -> Option<&str> {
    Some(row_key.strip_prefix(SECTION)?.split_once('/')?.0)
}

/// Whether any of the user's own devices has a logged interval.
pub async fn is_any_stored(storage: &dyn Storage) -> Result<bool, StorageError> {
    let index = storage.keys(&[format!("{}/", super::SECTIONS[0])]).await?;
    let logged = index.iter().filter(|row_key| row_key.ends_with(super::LOGGED));
    let keys = logged.filter_map(|row_key| rows::device_of(row_key));
    for key in keys.filter(|key| !rows::is_demo(key)) {
        if !(Log { storage, key }).hours().await?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn hour_name(moment: Civil) -> String {
    format!("{}T{:02}", moment.date(), moment.hour())
}

fn hour_named(name: &str) -> Option<Civil> {
    format!("{name}:00").parse().ok()
}

impl Log<'_> {
    fn at(&self, rest: &str) -> String {
        prefix(self.key) + rest
    }

    fn rows_of(&self, hour: Civil) -> String {
        self.at(&format!("{ROWS}{}/", hour_name(hour)))
    }

    /// Oldest first.
    pub async fn hours(&self) -> Result<Vec<Hour>, StorageError> {
        let beginning = self.at(HOURS);
        let hour = |(row_key, text): &StorageRow| {
            let start = hour_named(&row_key[beginning.len()..])?;
            let (rows, bytes) = serde_json::from_str(text).unwrap_or_default();
            Some(Hour { start, rows, bytes })
        };
        let rows = self.storage.read(std::slice::from_ref(&beginning)).await?;
        Ok(rows.iter().filter_map(hour).collect())
    }

    pub async fn append(&self, intervals: &[Interval]) -> Result<(), StorageError> {
        self.merge(self.encode(intervals)).await.map(drop)
    }

    /// The rows of these intervals and of their layouts.
    pub fn encode(&self, intervals: &[Interval]) -> Vec<StorageRow> {
        let mut rows = Vec::new();
        for run in intervals.chunk_by(|a, b| Rc::ptr_eq(&a.layout, &b.layout)) {
            let layout = format::encode_layout(&run[0].layout);
            let id = format::checksum(&layout);
            for interval in run {
                let text = format::encode(interval, &id);
                let clock = interval.start.strftime("%M%S");
                let name = format!("{clock}-{}-{}", format::checksum(&text), text.len());
                rows.push((self.rows_of(interval.start) + &name, text));
            }
            rows.push((self.at(&format!("{LAYOUTS}{id}")), layout));
        }
        rows
    }

    /// Stores those of these rows that the log lacks, whichever device's they were. Gives how many were intervals.
    pub async fn merge(&self, rows: Vec<StorageRow>) -> Result<usize, StorageError> {
        let mut by_hour: BTreeMap<Civil, BTreeMap<String, String>> = BTreeMap::new();
        let mut new_rows = Vec::new();
        for (row_key, text) in rows {
            let Some(name) = row_key.splitn(3, '/').nth(2) else { continue };
            let own_key = self.at(name);
            let hour = name.strip_prefix(ROWS).and_then(|rest| hour_named(rest.split('/').next()?));
            if let Some(hour) = hour {
                by_hour.entry(hour).or_default().insert(own_key, text);
            } else if self.storage.keys(std::slice::from_ref(&own_key)).await?.is_empty() {
                new_rows.push((own_key, text));
            }
        }
        let mut count = 0;
        for (hour, mut rows) in by_hour {
            let held = BTreeSet::from_iter(self.storage.keys(&[self.rows_of(hour)]).await?);
            rows.retain(|row_key, _| !held.contains(row_key));
            let length = |row_key: &String| row_key.rsplit('-').next()?.parse::<u32>().ok();
            let bytes: u64 = held.iter().chain(rows.keys()).filter_map(length).map(u64::from).sum();
            let tally = format!("[{},{bytes}]", held.len() + rows.len());
            count += rows.len();
            new_rows.push((self.at(&format!("{HOURS}{}", hour_name(hour))), tally));
            new_rows.extend(rows);
        }
        self.storage.write(&[], &new_rows).await?;
        Ok(count)
    }

    pub async fn layout_rows(&self) -> Result<Vec<StorageRow>, StorageError> {
        self.storage.read(&[self.at(LAYOUTS)]).await
    }

    pub async fn hour_rows(&self, hour: Civil) -> Result<Vec<StorageRow>, StorageError> {
        self.storage.read(&[self.rows_of(hour)]).await
    }

    /// Those that can be read, by id.
    pub async fn layouts(&self) -> Result<HashMap<String, Rc<Layout>>, StorageError> {
        let layout = |(_, text): &StorageRow| {
            Some((format::checksum(text), Rc::new(format::decode_layout(text)?)))
        };
        Ok(self.layout_rows().await?.iter().filter_map(layout).collect())
    }

    /// An hour's intervals in the order of time, and the count of its rows that cannot be read.
    pub async fn intervals(
        &self,
        hour: Civil,
        layouts: &HashMap<String, Rc<Layout>>,
    ) -> Result<(Vec<Interval>, usize), StorageError> {
        let rows = self.hour_rows(hour).await?;
        let decode = |(row_key, text): &StorageRow| {
            let is_intact = row_key.rsplit('-').nth(1) == Some(&format::checksum(text));
            format::decode(text, layouts).filter(|_| is_intact)
        };
        let intervals: Vec<Interval> = rows.iter().filter_map(decode).collect();
        let unreadable = rows.len() - intervals.len();
        Ok((intervals, unreadable))
    }

    /// Removes the intervals of the days before this one, or all. Layouts stay, as another tab may be using one.
    pub async fn trim(&self, before: Option<Date>) -> Result<(), StorageError> {
        let days = match before {
            None => BTreeSet::from([String::new()]),
            Some(before) => {
                let days = self.hours().await?.into_iter().map(|hour| hour.start.date());
                days.filter(|day| *day < before).map(|day| day.to_string()).collect()
            }
        };
        let of_day = |day: &String| [ROWS, HOURS].map(|part| self.at(&format!("{part}{day}")));
        self.storage.write(&days.iter().flat_map(of_day).collect::<Vec<_>>(), &[]).await
    }

    /// Gives all of it to another device. If that is cut short, nothing is lost.
    pub async fn move_to(&self, key: &str) -> Result<(), StorageError> {
        let other = Log { storage: self.storage, key };
        other.merge(self.layout_rows().await?).await?;
        for hour in self.hours().await? {
            other.merge(self.hour_rows(hour.start).await?).await?;
        }
        self.storage.write(&[prefix(self.key)], &[]).await
    }
}
