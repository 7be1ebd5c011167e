// SPDX-License-Identifier: GPL-2.0

//! V4L2 events.

use crate::errno::Result;
use crate::node::Node;
use crate::uapi::*;
use std::os::fd::AsRawFd;
use std::time::Duration;

impl Node {
    pub fn subscribe(&self, kind: u32, id: u32) -> Result {
        let argument = Subscription {
            kind,
            id,
            ..Default::default()
        };
        self.ioctl(SUBSCRIBE_EVENT, argument).map(drop)
    }

    pub fn unsubscribe_all(&self) -> Result {
        self.ioctl(UNSUBSCRIBE_EVENT, Subscription::default())
            .map(drop)
    }

    /// Subscribes to source changes.
    #[track_caller]
    pub fn listen(&self) {
        self.subscribe(EVENT_SOURCE_CHANGE, 0)
            .expect("subscribing to source changes");
    }

    /// Subscribes to the changes of one control.
    #[track_caller]
    pub fn listen_to_control(&self, name: &str) {
        self.subscribe(EVENT_CTRL, self.known_control(name).id)
            .expect(name);
    }

    /// The next event, if one comes within `limit`.
    pub fn event(&self, limit: Duration) -> Option<Event> {
        self.poll(libc::POLLPRI, limit);
        self.ioctl(DQEVENT, Event::default()).ok()
    }

    /// Waits inside `VIDIOC_DQEVENT`, without a limit, and closes the node.
    pub fn wait_for_event(self) -> Result<Event> {
        // SAFETY: the file is open, and `F_SETFL` takes a number.
        unsafe { libc::fcntl(self.file.as_raw_fd(), libc::F_SETFL, 0) };
        self.ioctl(DQEVENT, Event::default())
    }

    /// The next event, which must be a source change and come within `limit`.
    #[track_caller]
    pub fn expect_source_change(&self, limit: Duration) -> Event {
        let Some(event) = self.event(limit) else {
            panic!("no source change on {} within {limit:?}", self.path());
        };
        assert_eq!(event.kind, EVENT_SOURCE_CHANGE, "{event:?}");
        event
    }

    /// The events that are pending or come during the next `period`.
    pub fn events_during(&self, period: Duration) -> Vec<Event> {
        let end = crate::time::now() + period;
        std::iter::from_fn(|| self.event(end.saturating_sub(crate::time::now()))).collect()
    }
}
