// SPDX-License-Identifier: GPL-2.0

//! Controls, by the names that `v4l2-ctl` gives them.

use crate::errno::Result;
use crate::node::Node;
use crate::uapi::*;

/// What a driver says about one of its controls.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control {
    pub id: u32,
    /// As `v4l2-ctl` spells it: `red_gain`.
    pub name: String,
    /// One of `CTRL_TYPE_*`.
    pub kind: u32,
    pub min: i64,
    pub max: i64,
    pub step: u64,
    pub default: i64,
    /// `CTRL_FLAG_*`.
    pub flags: u32,
}

impl From<QueryControl> for Control {
    fn from(query: QueryControl) -> Self {
        let label = query.name.text().to_ascii_lowercase();
        let words: Vec<&str> = label
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        Self {
            id: query.id,
            name: words.join("_"),
            kind: query.kind,
            min: query.minimum,
            max: query.maximum,
            step: query.step,
            default: query.default,
            flags: query.flags,
        }
    }
}

impl Control {
    pub fn is_read_only(&self) -> bool {
        self.flags & CTRL_FLAG_READ_ONLY != 0
    }

    pub fn is_inactive(&self) -> bool {
        self.flags & CTRL_FLAG_INACTIVE != 0
    }

    pub fn is_volatile(&self) -> bool {
        self.flags & CTRL_FLAG_VOLATILE != 0
    }

    pub fn is_menu(&self) -> bool {
        matches!(self.kind, CTRL_TYPE_MENU | CTRL_TYPE_INTEGER_MENU)
    }
}

impl Node {
    fn query_control(&self, id: u32) -> Result<Control> {
        let argument = QueryControl {
            id,
            ..Default::default()
        };
        self.ioctl(QUERY_EXT_CTRL, argument).map(Control::from)
    }

    /// Every control, with its present flags and range.
    pub fn controls(&self) -> Vec<Control> {
        let after = |id| self.query_control(id | CTRL_FLAG_NEXT_CTRL).ok();
        std::iter::successors(after(0), |control| after(control.id))
            .filter(|control| control.kind != CTRL_TYPE_CLASS)
            .collect()
    }

    /// A control as it was first seen: good for its ID and type.
    #[track_caller]
    pub(crate) fn known_control(&self, name: &str) -> &Control {
        let controls = self.controls.get_or_init(|| self.controls());
        match controls.iter().find(|control| control.name == name) {
            Some(control) => control,
            None => {
                let names: Vec<_> = controls.iter().map(|control| &control.name).collect();
                panic!("{} has no control {name}, only {names:?}", self.path())
            }
        }
    }

    /// One control, with its present flags and range.
    #[track_caller]
    pub fn control(&self, name: &str) -> Control {
        self.query_control(self.known_control(name).id).expect(name)
    }

    /// A menu's indices and labels. An integer menu's labels are its numbers.
    #[track_caller]
    pub fn menu(&self, name: &str) -> Vec<(i64, String)> {
        let control = self.control(name);
        let item = |index: i64| {
            let argument = QueryMenu {
                id: control.id,
                index: index as u32,
                ..Default::default()
            };
            let label = self.ioctl(QUERYMENU, argument).ok()?.name;
            Some(match control.kind {
                CTRL_TYPE_MENU => (index, label.text()),
                _ => (
                    index,
                    i64::from_le_bytes(*label.0.first_chunk()?).to_string(),
                ),
            })
        };
        (control.min..=control.max).filter_map(item).collect()
    }

    fn exchange(&self, request: Request<ExtControls>, controls: &mut [ExtControl]) -> Result {
        let argument = ExtControls {
            count: controls.len() as u32,
            controls: controls.as_mut_ptr() as usize,
            ..Default::default()
        };
        self.ioctl(request, argument).map(drop)
    }

    /// Reads, in one ioctl, controls that were looked up before, perhaps on another node.
    pub fn read_controls(&self, controls: &[Control]) -> Result<Vec<i64>> {
        let empty = |control: &Control| ExtControl {
            id: control.id,
            ..Default::default()
        };
        let mut answers: Vec<_> = controls.iter().map(empty).collect();
        self.exchange(G_EXT_CTRLS, &mut answers)?;
        let value = |(control, answer): (&Control, ExtControl)| match control.kind {
            CTRL_TYPE_INTEGER64 => answer.value,
            _ => i64::from(answer.value as i32),
        };
        Ok(controls.iter().zip(answers).map(value).collect())
    }

    /// Sets controls by ID, in one ioctl.
    pub fn write_controls(&self, values: &[(u32, i64)]) -> Result {
        let control = |&(id, value): &(u32, i64)| ExtControl {
            id,
            value,
            ..Default::default()
        };
        let mut controls: Vec<_> = values.iter().map(control).collect();
        self.exchange(S_EXT_CTRLS, &mut controls)
    }

    #[track_caller]
    pub fn try_get(&self, name: &str) -> Result<i64> {
        Ok(self.read_controls(std::slice::from_ref(self.known_control(name)))?[0])
    }

    #[track_caller]
    pub fn try_set(&self, name: &str, value: i64) -> Result {
        self.write_controls(&[(self.known_control(name).id, value)])
    }

    /// Sets several controls in one ioctl.
    pub fn try_set_many(&self, values: &[(&str, i64)]) -> Result {
        let by_id = |&(name, value): &(&str, i64)| (self.known_control(name).id, value);
        self.write_controls(&values.iter().map(by_id).collect::<Vec<_>>())
    }

    /// Reads a control, or fails the test.
    #[track_caller]
    pub fn get(&self, name: &str) -> i64 {
        self.try_get(name).expect(name)
    }

    /// Sets a control, or fails the test.
    #[track_caller]
    pub fn set(&self, name: &str, value: i64) {
        if let Err(error) = self.try_set(name, value) {
            panic!("{name}={value}: {error:?}");
        }
    }
}
