//! What the saved Verilog files of some folders hold, kept up to date in the background.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use ignore::WalkBuilder;
use ignore::overrides::{Override, OverrideBuilder};
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::MessageType;

use super::buffers::without_dots;
use super::tracker::Stamp;
use crate::ide::{Contents, Shelf};
use crate::server::{Editor, lock, runner};
use crate::syntax::{Format, decode};

// `docs/projects.md` states these.
const MOST_ENTRIES: u32 = 200_000;
const MOST_FILES: usize = 10_000;
const MOST_FILE_BYTES: u64 = 64 << 20;
const MOST_BYTES: u64 = 1 << 30;

/// For this long, a new index is waited for rather than show errors that then go away.
const FIRST_PATIENCE: Duration = Duration::from_secs(2);
/// Unless a change is reported, the folders rest for this long between two walks,
const LEAST_REST: Duration = Duration::from_millis(500);
/// and for this long for each file and folder in them: while someone is at work, and while not.
const BUSY_REST: Duration = Duration::from_micros(500);
const IDLE_REST: Duration = Duration::from_millis(5);
/// Even a small walk has its price, so they also rest for a tenth of the idle time, up to this.
const DEEPEST_REST: Duration = Duration::from_secs(5);

/// Where files are looked for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Area {
    /// With all below it, but for what is hidden or ignored.
    Tree(PathBuf),
    /// Without its subfolders.
    Folder(PathBuf),
    /// An entry of `files`: a file, a folder or a glob.
    Listed(PathBuf),
}

#[derive(Default)]
pub struct Listing {
    pub shelf: Arc<Shelf>,
    /// A file's stamp is kept once it is ripe.
    stamps: FxHashMap<Arc<Path>, Stamp>,
    /// The files and folders that were visited.
    entries: u32,
    /// The limit that left files out.
    pub shortfall: Option<String>,
}

pub struct Index {
    areas: Vec<Area>,
    editor: Editor,
    created: Instant,
    state: Mutex<State>,
    walked: Condvar,
}

#[derive(Default)]
struct State {
    listing: Option<Arc<Listing>>,
    is_walking: bool,
    /// A change was reported since the last walk began.
    is_outdated: bool,
    rests_since: Option<Instant>,
    idle_since: Option<Instant>,
}

impl Area {
    pub fn has(&self, path: &Path) -> bool {
        match self {
            Self::Tree(root) => path.starts_with(root),
            Self::Folder(folder) => path.parent() == Some(folder),
            Self::Listed(entry) => match split_glob(entry) {
                (folder, Some(glob)) => {
                    path.starts_with(folder) && glob.matched(path, false).is_whitelist()
                }
                (start, None) => path.starts_with(start),
            },
        }
    }

    fn walk(&self) -> ignore::Walk {
        let (start, depth) = match self {
            Self::Tree(root) => (root.clone(), None),
            Self::Folder(folder) => (folder.clone(), Some(1)),
            Self::Listed(entry) => (split_glob(entry).0, None),
        };
        let mut walk = WalkBuilder::new(start);
        // What is asked for by name is not ignored.
        walk.standard_filters(!matches!(self, Self::Listed(_))).hidden(true);
        walk.require_git(false).max_depth(depth).sort_by_file_name(Ord::cmp).build()
    }

    fn takes(&self, path: &Path) -> bool {
        let is_verilog = Format::of_path(path) == Some(Format::Verilog);
        match self {
            Self::Tree(_) | Self::Folder(_) => is_verilog,
            Self::Listed(entry) => is_verilog && self.has(path) || path == without_dots(entry),
        }
    }
}

/// The path before the first wildcard, and the rest.
pub fn split_glob(entry: &Path) -> (PathBuf, Option<Override>) {
    let entry = without_dots(entry);
    let is_plain = |it: &Component| !it.as_os_str().to_string_lossy().contains(['*', '?']);
    let start: PathBuf = entry.components().take_while(is_plain).collect();
    let rest = entry.components().skip_while(is_plain);
    let rest: String = rest.map(|it| format!("/{}", it.as_os_str().display())).collect();
    if rest.is_empty() {
        return (start, None);
    }
    let glob = OverrideBuilder::new(&start).add(&rest).and_then(|it| it.build());
    (start, Some(glob.unwrap_or_else(|_| Override::empty())))
}

impl Index {
    pub fn new(areas: Vec<Area>, editor: Editor) -> Arc<Self> {
        Arc::new(Self {
            areas,
            editor,
            created: Instant::now(),
            state: Mutex::default(),
            walked: Condvar::new(),
        })
    }

    pub fn invalidate(&self) {
        lock(&self.state).is_outdated = true;
    }

    /// Unless it is too soon after the last.
    pub fn start_walk(self: &Arc<Self>, is_idle: bool) {
        let mut state = lock(&self.state);
        state.idle_since = is_idle.then(|| state.idle_since.unwrap_or_else(Instant::now));
        let idle = state.idle_since.map(|since| since.elapsed());
        let rest = rest(state.listing.as_ref().map_or(0, |it| it.entries), idle);
        let is_rested = state.rests_since.is_none_or(|since| since.elapsed() >= rest);
        if !state.is_walking && (state.is_outdated || is_rested) {
            let index = self.clone();
            let walker = thread::Builder::new().name("index".to_owned());
            state.is_walking = walker.spawn(move || index.update()).is_ok();
        }
    }

    /// Waits with `patience` for a walk that is under way. None before the first is done.
    pub fn listing(&self, patience: Option<Duration>) -> Option<Arc<Listing>> {
        let state = lock(&self.state);
        let Some(mut patience) = patience else { return state.listing.clone() };
        if state.listing.is_none() {
            patience = patience.max(FIRST_PATIENCE.saturating_sub(self.created.elapsed()));
        }
        let waited = self.walked.wait_timeout_while(state, patience, |state| state.is_walking);
        waited.unwrap_or_else(PoisonError::into_inner).0.listing.clone()
    }

    fn update(&self) {
        runner::lower_priority();
        let mut state = lock(&self.state);
        loop {
            let old = state.listing.clone().unwrap_or_default();
            state.is_outdated = false;
            drop(state);
            let listing = self.list(&old);
            if let (Some(limit), None) = (&listing.shortfall, &old.shortfall) {
                let message = format!(
                    "aqfp: modules are looked up only in the first {limit}; \
                     list `files` in aqfp.toml, or add to .gitignore"
                );
                self.editor.show(MessageType::WARNING, message);
            }
            state = lock(&self.state);
            state.listing = Some(listing.into());
            state.rests_since = Some(Instant::now());
            if !state.is_outdated {
                break;
            }
        }
        state.is_walking = false;
        self.walked.notify_all();
    }

    /// Reads only the files that are new or changed.
    fn list(&self, old: &Listing) -> Listing {
        let (mut listing, mut files) = (Listing::default(), Vec::new());
        let (found, shortfall) = self.find(&mut listing.entries);
        for (path, stamp) in found {
            let is_ripe = stamp.is_ripe();
            let contents = match old.shelf.files.get(&path) {
                Some(contents) if old.stamps.get(&path) == Some(&stamp) => contents.clone(),
                _ => {
                    let Ok(bytes) = fs::read(&path) else { continue };
                    Contents::of(&decode(&bytes).text).into()
                }
            };
            listing.stamps.extend(is_ripe.then(|| (path.clone(), stamp)));
            files.push((path, contents));
        }
        Listing { shelf: Shelf::of(files), shortfall, ..listing }
    }

    fn find(&self, visited: &mut u32) -> (Vec<(Arc<Path>, Stamp)>, Option<String>) {
        let (mut found, mut bytes) = (Vec::new(), 0);
        let entries = self.areas.iter().flat_map(|area| area.walk().map(move |it| (area, it)));
        for (area, entry) in entries {
            *visited += 1;
            if *visited > MOST_ENTRIES {
                return (found, Some(format!("{MOST_ENTRIES} files and folders")));
            }
            let Some(entry) = entry.ok().filter(|it| area.takes(it.path())) else { continue };
            let stamp = Stamp::of(entry.path()).filter(|it| it.bytes <= MOST_FILE_BYTES);
            let Some(stamp) = stamp else { continue };
            bytes += stamp.bytes;
            if found.len() == MOST_FILES {
                return (found, Some(format!("{MOST_FILES} Verilog files")));
            } else if bytes > MOST_BYTES {
                return (found, Some(format!("{} MB of Verilog", MOST_BYTES >> 20)));
            }
            found.push((entry.path().into(), stamp));
        }
        (found, None)
    }
}

/// Goes by a count, since the time of a walk says more about the load on the machine.
fn rest(entries: u32, idle: Option<Duration>) -> Duration {
    match idle {
        None => LEAST_REST.max(BUSY_REST * entries),
        Some(idle) => (idle / 10).clamp(LEAST_REST, DEEPEST_REST).max(IDLE_REST * entries),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walks_are_rarer_the_larger_the_workspace_and_the_longer_nobody_works() {
        let idle = [None, Some(Duration::ZERO), Some(Duration::from_secs(600))];
        let seconds = |entries| idle.map(|idle| rest(entries, idle).as_secs_f64());
        assert_eq!([seconds(100), seconds(3000)], [[0.5, 0.5, 5.0], [1.5, 15.0, 15.0]]);
    }
}
