//! What the page is shown, shared between the watcher and the server's threads.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;
use serde_json::Value;

use super::protocol::{Request, Topic};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct State {
    /// Counts the updates.
    version: u64,
    /// Counts the texts that have been drawn. An animation's frames are of one edition.
    edition: u64,
    name: String,
    pub request: Request,
    pub messages: String,
    pub progress: String,
    pub has_failed: bool,
    pub is_building: bool,
    /// The last on each topic, with the version that brought it.
    #[serde(skip)]
    news: BTreeMap<Topic, (u64, Value)>,
}

impl State {
    pub fn publish(&mut self, topic: Topic, content: Value) {
        self.news.insert(topic, (self.version, content));
    }

    pub fn news(&self, topic: Topic) -> Option<&Value> {
        self.news.get(&topic).map(|(_, content)| content)
    }

    pub fn frames(&self) -> Vec<u32> {
        self.news.keys().filter_map(|topic| if let Topic::Frame(frame) = *topic { Some(frame) } else { None }).collect()
    }

    pub fn begin_edition(&mut self) {
        self.edition += 1;
        self.news.retain(|topic, _| !matches!(topic, Topic::Frame(_)));
    }
}

pub struct SharedState {
    state: Mutex<State>,
    changed: Condvar,
}

impl SharedState {
    pub fn new(name: String) -> Self {
        Self { state: Mutex::new(State { name, ..State::default() }), changed: Condvar::new() }
    }

    pub fn read(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.read();
        state.version += 1;
        change(&mut state);
        self.changed.notify_all();
    }

    /// Long polling: waits until the state is no longer of this version, and gives it as JSON with the news since then.
    pub fn after(&self, version: Option<u64>, patience: Duration) -> Vec<u8> {
        #[derive(Serialize)]
        struct Answer<'a> {
            #[serde(flatten)]
            state: &'a State,
            news: Vec<(Topic, &'a Value)>,
        }
        let waited = self.changed.wait_timeout_while(self.read(), patience, |state| Some(state.version) == version);
        let state = &*waited.unwrap_or_else(PoisonError::into_inner).0;
        let unseen = state.news.iter().filter(|(_, (since, _))| Some(*since) > version);
        let news = unseen.map(|(&topic, (_, content))| (topic, content)).collect();
        serde_json::to_vec(&Answer { state, news }).unwrap_or_default()
    }
}
