//! What the library needs of a database.

use crate::model::{Text, t, text};
use async_trait::async_trait;

/// A key of the database, and its text.
pub type StorageRow = (String, String);

/// Texts under ordered keys.
#[async_trait(?Send)]
pub trait Storage {
    /// The rows whose keys begin with any of these, in the order of their keys, as they were at one moment.
    async fn read(&self, prefixes: &[String]) -> Result<Vec<StorageRow>, StorageError>;

    /// The keys of those rows alone. A real database gives them without loading the texts.
    async fn keys(&self, prefixes: &[String]) -> Result<Vec<String>, StorageError> {
        Ok(self.read(prefixes).await?.into_iter().map(|(key, _)| key).collect())
    }

    /// Removes what begins with any of `removed`, then stores `rows`: all of it, or nothing.
    async fn write(&self, removed: &[String], rows: &[StorageRow]) -> Result<(), StorageError>;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StorageError {
    Full,
    /// With the browser's own message.
    Refused(String),
}

impl StorageError {
    pub fn explain(&self) -> Text {
        match self {
            Self::Full => t(
                "The disk is full, or the browser allows this page no more room.",
                "Диск заполнен, или браузер не даёт этой странице больше места.",
            ),
            Self::Refused(error) => text!(
                "The browser refuses its storage. ({error})",
                "Браузер отказывает в хранилище. ({error})"
            ),
        }
    }
}

impl From<StorageError> for Text {
    fn from(error: StorageError) -> Self {
        error.explain()
    }
}
