//! Does ahead of time what the first file would wait for, on a small specimen.

use super::device_files::stored_device;
use super::read_whole;
use crate::app::App;
use crate::app::file_kind::{self, Contents};
use crate::app::files::PickedFile;
use crate::app::source::{NewSource, Origin, Source, SourceId};
use crate::app::work::Work;
use crate::model::Text;
use std::rc::Rc;

impl App {
    /// Gives a source whose views can be built ahead too. It is neither listed nor stored.
    pub async fn rehearse_opening(&self, mut file: PickedFile) -> Option<Rc<Source>> {
        let limit = self.unpack_limit.get();
        file.hold_if_small().await.ok()?;
        file.inner_files(limit).await.ok()?;
        let reader = file.reader(limit).await.ok()?;
        let bytes = read_whole(&Work::new(&self.services), reader).await.ok()?;
        let Ok(Contents::Data(device, opened)) = file_kind::open(&bytes) else { return None };
        // No device has an empty key.
        let history = self.take_history("").await;
        let stored = stored_device(device, opened.capture, &bytes).after(history.device);
        let contents = NewSource {
            device,
            origin: Origin::Files(Text::default()),
            is_demo: false,
            capture: Rc::new(stored.capture.into()),
            notices: Vec::new(),
        };
        Some(Source::new(SourceId(0), contents, self.services.clone()))
    }
}
