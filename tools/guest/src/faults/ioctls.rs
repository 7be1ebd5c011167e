// SPDX-License-Identifier: GPL-2.0

//! Bus faults in operations that have a caller.
//!
//! Either the caller gets the error and the old setting stands, or the
//! operation really succeeded. After the next good operation, the registers are
//! those of a run with no fault.

use super::state::*;
use super::sweep::{conclude, each_fault};
use crate::subject::{Kind, Source, Subject, IDLE_MS, LOCK_MS};
use rig::prelude::*;

/// An operation between two states. `true` goes to the new one, `false` back.
struct Change<'a> {
    what: &'a str,
    apply: &'a mut dyn FnMut(bool) -> Result,
    /// How long the driver may go on with it after the call.
    settle_ms: u64,
    /// Whether the caller can be told of a failure. `STREAMOFF` always succeeds.
    can_fail: bool,
}

impl<'a> Change<'a> {
    fn new(what: &'a str, apply: &'a mut dyn FnMut(bool) -> Result) -> Self {
        Self {
            what,
            apply,
            settle_ms: 0,
            can_fail: true,
        }
    }

    fn settling_for(self, settle_ms: u64) -> Self {
        Self { settle_ms, ..self }
    }

    /// Fails each transfer of the way to the new state, and leaves the old one.
    fn sweep(self, subject: &Subject, node: &Node) -> u32 {
        let Self {
            what,
            apply,
            settle_ms,
            can_fail,
        } = self;
        let other = if what == "contrast" {
            "brightness"
        } else {
            "contrast"
        };
        let other_value = node.get(other);
        let good_operation = || {
            node.set(other, other_value ^ 4);
            node.set(other, other_value);
            sleep_ms(settle_ms);
        };
        let mut reach = |new| {
            apply(new).expect(what);
            good_operation();
            let mut controls = stored_controls(node);
            controls.retain(|control| !control.is_inactive());
            (
                Settings::read(node, &controls),
                subject.sim.registers(),
                controls,
            )
        };
        let new = reach(true);
        let old = reach(false);

        each_fault(&subject.sim, what, |fault| {
            let outcome = fault.during(|| apply(true));
            if fault.fired() {
                let (settings, registers, controls) = if outcome.is_ok() { &new } else { &old };
                assert_eq!(
                    &Settings::read(node, controls),
                    settings,
                    "after {outcome:?}"
                );
                if outcome.is_ok() && can_fail {
                    sleep_ms(settle_ms);
                    assert_registers(subject, registers, "after success");
                }
                good_operation();
                assert_registers(subject, registers, "after the next good operation");
            } else {
                outcome.expect(what);
            }
            apply(false).expect(what);
            sleep_ms(settle_ms);
        })
    }
}

/// Changes one switch or menu so that `name` has an effect, and returns how to undo that.
fn activate(node: &Node, switches: &[Control], name: &str) -> Option<(u32, i64)> {
    for switch in switches {
        let old = node.get(&switch.name);
        for value in values_of(node, switch) {
            node.set(&switch.name, value);
            if !node.control(name).is_inactive() {
                return Some((switch.id, old));
            }
        }
        node.set(&switch.name, old);
    }
    None
}

pub fn each_control_fails_or_takes_effect(subject: &Subject) {
    let node = subject.watch(Source::First);
    let mut controls = writable_controls(&node);
    controls.retain(|control| control.name != "input");
    let mut switches = controls.clone();
    switches.retain(|control| control.kind == uapi::CTRL_TYPE_BOOLEAN || control.is_menu());
    switches.sort_by_key(Control::is_menu);

    let (mut faults, mut silent) = (0, Vec::new());
    for control in &controls {
        let name = control.name.as_str();
        let undo = control
            .is_inactive()
            .then(|| activate(&node, &switches, name))
            .flatten();
        let old = node.get(name);
        let values = values_of(&node, control).into_iter();
        let new = values.max_by_key(|value| value.abs_diff(old)).unwrap();
        let mut apply = |forward| node.try_set(name, if forward { new } else { old });
        // These change what the digitizer takes for sync, which it then looks for anew.
        let settle_ms = if subject.kind == Kind::Isl && upsets_sync(name) {
            LOCK_MS
        } else {
            0
        };
        match Change::new(name, &mut apply)
            .settling_for(settle_ms)
            .sweep(subject, &node)
        {
            0 => silent.push(name),
            count => faults += count,
        }
        node.write_controls(undo.as_slice()).unwrap();
    }
    note!(
        "{} controls; no transfer in this state for {silent:?}",
        controls.len()
    );
    assert!(silent.len() * 4 < controls.len());
    conclude(faults);
}

fn upsets_sync(control: &str) -> bool {
    control.contains("sync") || control.contains("sog")
}

pub fn a_control_in_standby_fails_or_takes_effect(subject: &Subject) {
    let node = subject.subdev();
    let mut apply = |new| node.try_set("brightness", if new { 20 } else { 0 });
    let change = Change::new("brightness", &mut apply).settling_for(IDLE_MS);
    conclude(change.sweep(subject, &node));
    assert!(subject.is_in_standby());
}

pub fn an_input_change_fails_or_takes_effect(subject: &Subject) {
    let node = subject.watch(Source::First);
    // For the decoder, one input of each kind: CVBS, S-Video, YPbPr and differential.
    let pairs: &[_] = match subject.kind {
        Kind::Isl => &[(0, 1)],
        Kind::Adv => &[(0, 1), (0, 0x08), (0x08, 0x0c), (0, 0x0e), (0x0e, 0)],
    };
    let mut faults = 0;
    for &(old, new) in pairs {
        let what = format!("input {old} to {new}");
        let mut apply = |forward| node.try_set("input", if forward { new } else { old });
        let change = Change::new(&what, &mut apply).settling_for(LOCK_MS / 2);
        faults += change.sweep(subject, &node);
    }
    conclude(faults);
}

pub fn a_mode_change_fails_or_takes_effect(subject: &Subject) {
    let node = subject.subdev();
    let mut apply = |new| subject.set_mode(&node, if new { Source::Second } else { Source::First });
    conclude(Change::new("the mode in standby", &mut apply).sweep(subject, &node));

    // Timings cannot change in a stream, and the decoder is held to a standard only in one.
    let node = subject.watch(Source::First);
    let _stream = (subject.kind == Kind::Adv).then(|| subject.stream());
    let mut apply = |new: bool| match subject.kind {
        Kind::Isl => subject.set_mode(&node, if new { Source::Second } else { Source::First }),
        Kind::Adv => node.set_std([uapi::STD_NTSC_M, uapi::STD_NTSC_M_JP][usize::from(new)]),
    };
    conclude(Change::new("the mode in use", &mut apply).sweep(subject, &node));
}

pub fn a_format_change_fails_or_takes_effect(subject: &Subject) {
    let node = subject.watch(Source::First);
    let mut apply = |new: bool| {
        let index = usize::from(new);
        match subject.kind {
            Kind::Isl => node.set_code([uapi::MBUS_RGB888_1X24, uapi::MBUS_UYVY8_1X16][index]),
            Kind::Adv => node.set_field([uapi::FIELD_ALTERNATE, uapi::FIELD_NONE][index]),
        }
        .map(drop)
    };
    conclude(Change::new("the format", &mut apply).sweep(subject, &node));
}

pub fn stream_on_fails_or_takes_effect(subject: &Subject) {
    let node = subject.watch(Source::First);
    let mut stream = Stream::prepare(subject.video()).unwrap();
    let mut apply = |on| if on { stream.on() } else { stream.off() };
    conclude(Change::new("stream on", &mut apply).sweep(subject, &node));
    stream.on().unwrap();
    stream.frame();
}

pub fn stream_on_from_sleep_fails_or_takes_effect(subject: &Subject) {
    let node = subject.watch(Source::First);
    personalise(subject, &node);
    node.unsubscribe_all().unwrap();
    let mut stream = subject.stream();
    let streaming = subject.sim.registers();
    conclude(each_fault(&subject.sim, "stream on", |fault| {
        stream.off().unwrap();
        sleep_ms(IDLE_MS);
        assert_eq!(subject.device.runtime_status(), "suspended");
        assert_switched_off(subject);
        if fault.during(|| stream.on()).is_err() {
            stream.on().unwrap();
        }
        assert_registers(subject, &streaming, "while streaming");
    }));
    stream.frame();
}

pub fn stream_off_takes_effect_in_the_end(subject: &Subject) {
    let node = subject.watch(Source::First);
    let mut stream = subject.stream();
    let mut apply = |off| if off { stream.off() } else { stream.on() };
    let change = Change {
        can_fail: false,
        ..Change::new("stream off", &mut apply)
    };
    conclude(change.sweep(subject, &node));
    stream.frame();
}

pub fn a_query_fails_with_the_bus_error_or_is_right(subject: &Subject) {
    let node = subject.subdev();
    let mut source = Source::First;
    conclude(each_fault(&subject.sim, "a query", |fault| {
        source = source.other();
        sleep_ms(IDLE_MS);
        subject.plug(source);
        match fault.during(|| subject.detects(&node, source)) {
            Ok(right) => assert!(right, "a wrong answer"),
            Err(error) => assert_eq!(error, EIO),
        }
        assert_eq!(subject.detects(&node, source), Ok(true));
    }));
}

pub fn probe_fails_cleanly_or_succeeds(subject: &Subject) {
    sleep_ms(IDLE_MS);
    let probed = subject.sim.registers();
    let mut survived = 0;
    conclude(each_fault(&subject.sim, "probe", |fault| {
        subject.device.unbind();
        let mut log = Log::start();
        if fault.during(|| subject.bind()).is_ok() {
            survived += u32::from(fault.fired());
            sleep_ms(IDLE_MS);
            assert_registers(subject, &probed, "after success");
        } else {
            assert!(!log.complaints(&subject.device.name).is_empty());
            assert_nothing_left(subject);
        }
    }));
    note!("probe succeeded, with the right registers, despite {survived} of them");
}
