//! Keeps a copy of the library in a folder on disk, as browsers evict their own storage.

mod device_copy;
mod watched;

pub use device_copy::is_set_aside;
pub use watched::WatchedStorage;

use super::Import;
use crate::app::work::{Stop, Work};
use crate::app::{App, Change};
use crate::model::{Level, Notice, Precision, Text, t, text, time};
use crate::store::library::{last_copy, log, rows, shared};
use device_copy::{Purpose, is_copy};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

/// Changes are copied once there has been none for this long.
const QUIET: Duration = Duration::from_secs(1);
/// And after this long in any case. A connected device changes all the time, and a failure is tried again as often.
const LONGEST_WAIT: Duration = Duration::from_secs(30);
/// How often every copy is checked, since the disk may be taken out or its files deleted.
const RECHECK: Duration = Duration::from_secs(300);

#[derive(Clone, Debug, PartialEq)]
pub enum FolderProblem {
    /// The browser wants the user's leave again, as it usually does after a restart.
    NeedsPermission,
    Failed(Text),
}

#[derive(Default)]
pub struct FolderState {
    /// That of the chosen folder.
    name: RefCell<Option<String>>,
    problem: RefCell<Option<FolderProblem>>,
    is_copying: Cell<bool>,
    /// The user has asked for something after which every device is to be checked at once.
    is_wanted_now: Cell<bool>,
    /// When every device last was.
    last_checked: Cell<Duration>,
}

impl App {
    /// From now on, whatever changes is copied to the folder, if one is chosen.
    pub fn start_copying_to_folder(self: &Rc<Self>) {
        if !self.can_use_folder() {
            return;
        }
        let app = self.clone();
        self.services.spawn(async move {
            loop {
                app.copy_changes().await;
                app.wait_for_changes().await;
            }
        });
    }

    pub fn can_use_folder(&self) -> bool {
        self.folder().is_supported()
    }

    pub fn folder_name(&self) -> Option<String> {
        self.folder_state.name.borrow().clone()
    }

    pub fn folder_problem(&self) -> Option<FolderProblem> {
        self.folder_state.problem.borrow().clone()
    }

    /// Has every device's copy checked soon. Until then the library is not said to be copied.
    pub fn check_folder(&self) {
        self.folder_state.is_wanted_now.set(true);
    }

    fn changed_keys(&self) -> &RefCell<BTreeSet<String>> {
        &self.services.watched_storage.changed
    }

    async fn wait_for_changes(&self) {
        let clock = &self.services.platform.clock;
        let writes = &self.services.watched_storage.writes;
        let mut waited = Duration::ZERO;
        while waited < LONGEST_WAIT && !self.folder_state.is_wanted_now.get() {
            let writes_before = writes.get();
            clock.sleep(QUIET).await;
            if clock.now() > self.folder_state.last_checked.get() + RECHECK {
                self.check_folder();
            }
            let has_problem = self.folder_problem().is_some();
            if self.changed_keys().borrow().is_empty() && !has_problem {
                continue;
            }
            let is_connected = self.sources().iter().any(|source| source.is_connected());
            if writes.get() == writes_before && !is_connected && !has_problem {
                return;
            }
            waited += QUIET;
        }
    }

    async fn copy_changes(&self) {
        let state = &self.folder_state;
        state.is_copying.set(true);
        let is_wanted_now = state.is_wanted_now.take();
        let name = self.folder().name().await;
        if is_wanted_now {
            state.last_checked.set(self.services.platform.clock.now());
        }
        let earlier_name = state.name.replace(name.clone());
        let is_other_folder = earlier_name != name;
        if let (Some(earlier), None) = (earlier_name, &name) {
            self.tell(Level::Warning.says(text!(
                "The library is no longer copied to “{earlier}”: another tab has stopped that, or the browser has cleared its storage. Choose the folder again on the library's page, which also restores from it.",
                "Библиотека больше не копируется в «{earlier}»: это отключено в другой вкладке, или браузер очистил хранилище. Выберите папку заново на странице библиотеки; данные из неё восстановятся."
            )));
        }
        let result = match name {
            None => {
                self.changed_keys().take();
                Ok(())
            }
            Some(_) if !self.folder().is_permitted().await => Err(FolderProblem::NeedsPermission),
            Some(_) => {
                let checks_all =
                    is_wanted_now || is_other_folder || self.folder_problem().is_some();
                self.copy_devices(checks_all).await.map_err(FolderProblem::Failed)
            }
        };
        // The user may have given the folder up meanwhile.
        state.problem.replace(result.err().filter(|_| self.folder_name().is_some()));
        state.is_copying.set(false);
        self.services.notify(Change::Folder);
    }

    /// Copies those that this tab has changed, or checks them all. One that fails holds up no other.
    async fn copy_devices(&self, checks_all: bool) -> Result<(), Text> {
        let storage = self.services.storage();
        let mut keys = self.changed_keys().take();
        keys.extend(last_copy::deleted_keys(storage).await?);
        if checks_all {
            keys.extend(rows::device_keys(storage).await?);
            keys.insert(shared::KEY.to_owned());
        }
        let work = Work::new(&self.services);
        let mut import = Import::in_background();
        let mut result = Ok(());
        for key in keys {
            let _turn = self.work_queue.turn.lock().await;
            let copied = match key == shared::KEY {
                true => self.copy_shared_notes(&work, &mut import).await,
                false => self.bring_into_step(&work, &key, Purpose::Copy, &mut import).await,
            };
            if let Err(Stop::Failed(reason)) = copied {
                result = result.and(Err(reason));
            }
        }
        if import.has_news() {
            self.tell(Level::Info.says(t(
                "The folder held data that the library lacked.",
                "В папке были данные, которых не было в библиотеке.",
            )));
            self.finish_import(import);
        }
        result
    }

    /// Asks the user for a folder, restores what it holds, and copies the library there.
    pub async fn choose_folder(&self) -> Result<(), Text> {
        match self.folder().choose().await? {
            true => self.take_in_folder().await.map(drop),
            false => Ok(()),
        }
    }

    pub async fn restore_from_folder(&self) -> Result<(), Text> {
        self.folder().ask_permission().await;
        if !self.take_in_folder().await? {
            self.tell(Level::Info.says(t(
                "The folder holds nothing that the library lacks.",
                "В папке нет ничего, чего не было бы в библиотеке.",
            )));
        }
        Ok(())
    }

    /// Gives whether there was anything to tell.
    async fn take_in_folder(&self) -> Result<bool, Text> {
        let work = self.begin_shown_work().await;
        self.folder_state.is_wanted_now.set(true);
        self.folder_state.name.replace(self.folder().name().await);
        self.services.notify(Change::Folder);
        let mut names = self.folder().file_names().await?;
        names.retain(|name| is_copy(name));
        work.begin_stage(t("Restoring from the folder", "Восстановление из папки"), names.len());
        let messages_before = self.messages().len();
        let mut import = Import::default();
        for name in names {
            let restored = self.restore_file(&work, &name, &mut import).await;
            let restored = restored.and(work.pause().await);
            import.has_faults |= restored.is_err();
            match restored {
                Ok(()) => {}
                Err(Stop::Failed(reason)) => self.tell(Level::Fault.says(reason)),
                Err(Stop::Cancelled) => {
                    self.tell(Level::Warning.says(t(
                        "Cancelled. The rest of the folder is not restored.",
                        "Отменено. Остальное из папки не восстановлено.",
                    )));
                    break;
                }
            }
            work.step();
        }
        self.finish_import(import);
        Ok(self.messages().len() > messages_before)
    }

    /// Answers a [`FolderProblem`]. The browser asks for leave only after a click.
    pub async fn resume_copying(&self) {
        self.folder().ask_permission().await;
        self.folder_state.is_wanted_now.set(true);
    }

    /// The files stay as they are.
    pub async fn stop_using_folder(&self) -> Result<(), Text> {
        let _turn = self.work_queue.turn.lock().await;
        self.folder().forget().await?;
        self.folder_state.name.take();
        self.folder_state.problem.take();
        self.services.notify(Change::Folder);
        Ok(last_copy::forget_all(self.services.storage()).await?)
    }

    /// The user has deleted a device, so no restore may bring it back.
    pub(super) async fn note_deleted(&self, key: &str) -> Result<(), Text> {
        if !rows::is_demo(key) && self.folder().name().await.is_some() {
            last_copy::mark_deleted(self.services.storage(), key).await?;
            self.changed_keys().borrow_mut().insert(key.to_owned());
        }
        Ok(())
    }

    /// Says where there is a copy of the library outside the browser, and how recent it is.
    pub async fn describe_safekeeping(&self) -> Notice {
        let Some(name) = self.folder_name() else { return self.describe_last_export().await };
        let has_logs = log::is_any_stored(self.services.storage()).await.unwrap_or(true);
        let state = &self.folder_state;
        let is_behind = state.is_copying.get()
            || state.is_wanted_now.get()
            || !self.changed_keys().borrow().is_empty();
        match self.folder_problem() {
            Some(_) => Level::Warning.says(text!(
                "The copy in the folder “{name}” may be behind.",
                "Копия в папке «{name}» может отставать."
            )),
            None if is_behind => Level::Info.says(text!(
                "The latest changes are being copied to the folder “{name}”.",
                "Последние изменения копируются в папку «{name}»."
            )),
            None if has_logs => Level::Info.says(text!(
                "The library is copied to the folder “{name}”, all but the logger's rows. To keep those, export the library.",
                "Библиотека копируется в папку «{name}», кроме архивов регистратора. Чтобы сохранить их, экспортируйте библиотеку."
            )),
            None => Level::Good.says(text!(
                "The library is copied to the folder “{name}”, and so is each change.",
                "Библиотека скопирована в папку «{name}», туда же копируется каждое изменение."
            )),
        }
    }

    async fn describe_last_export(&self) -> Notice {
        Level::Info.says(match self.last_export().await {
            Some(at) => text!(
                "The library was last exported on {}. What came later is only in this browser.",
                "Последний экспорт библиотеки: {}. Всё более позднее есть только в этом браузере.",
                time::show(at, Precision::Minute)
            ),
            None => t(
                "The library has never been exported: it is only in this browser.",
                "Библиотека ни разу не экспортировалась: она есть только в этом браузере.",
            ),
        })
    }
}

impl FolderProblem {
    pub fn notice(&self) -> Notice {
        match self {
            Self::NeedsPermission => Level::Warning.says(t(
                "The library is not being copied to its folder: the browser needs your permission again.",
                "Библиотека не копируется в папку: браузеру снова нужно ваше разрешение.",
            )),
            Self::Failed(reason) => Level::Fault.says(text!(
                "Not all of the library is copied to its folder. {}",
                "Не вся библиотека скопирована в папку. {}",
                reason
            )),
        }
    }
}
