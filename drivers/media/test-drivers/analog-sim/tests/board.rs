// SPDX-License-Identifier: GPL-2.0

//! Interrupts, wire faults and power, which are the same for every chip.

use super::{Bench, HSYNC, VGA, VSYNC};
use crate::{
    chip::{Nanos, MS, US},
    pins::Trigger,
};
use kernel::prelude::*;

const FALLING: Trigger = Trigger {
    rising: false,
    falling: true,
    level: false,
};
const LOW: Trigger = Trigger {
    level: true,
    ..FALLING
};

impl Bench {
    fn request(&mut self, pin: usize, trigger: Trigger) {
        let now = self.now;
        self.socket
            .change(now, |socket| socket.pins.set_trigger(pin, trigger, now));
        self.unmask(pin, true);
    }

    fn unmask(&mut self, pin: usize, unmasked: bool) {
        self.socket
            .change(self.now, |socket| socket.pins.set_unmasked(pin, unmasked));
    }

    /// Plays the timer for `span`, and counts the interrupts.
    fn interrupts_during(&mut self, span: Nanos) -> u32 {
        let end = self.now + span;
        let mut count = 0;
        while let Some(at) = self.socket.deadline.filter(|&at| at <= end) {
            self.now = at.max(self.now + US);
            count += self.socket.take_interrupts(self.now).count_ones();
        }
        self.now = self.now.max(end);
        count
    }
}

#[kunit_tests(analog_sim_board)]
mod tests {
    use super::*;

    #[test]
    fn each_wanted_edge_interrupts_once() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        bench.request(VSYNC, FALLING);
        assert!((59..=60).contains(&bench.interrupts_during(1000 * MS)));
        Ok(())
    }

    #[test]
    fn a_masked_line_needs_no_timer_and_latches_one_edge() -> Result {
        let mut bench = Bench::with_source(format_args!("{VGA}"))?;
        bench.request(VSYNC, FALLING);
        bench.unmask(VSYNC, false);
        assert_eq!(bench.socket.deadline, None);
        bench.now += 100 * MS;
        bench.store("vsync_pin", "high")?;
        bench.unmask(VSYNC, true);
        assert_eq!(bench.interrupts_during(100 * MS), 1);
        Ok(())
    }

    #[test]
    fn a_level_interrupts_for_as_long_as_it_lasts() -> Result {
        let mut bench = Bench::new("none")?;
        bench.request(HSYNC, LOW);
        assert_eq!(bench.interrupts_during(MS), 0);
        bench.store("hsync_pin", "low")?;
        assert!(bench.interrupts_during(100 * US) >= 100);
        bench.store("hsync_pin", "normal")?;
        assert_eq!(bench.interrupts_during(MS), 0);
        Ok(())
    }

    #[test]
    fn edges_get_lost_at_the_rate_asked_for() -> Result {
        let mut bench = Bench::new("none")?;
        bench.store("hsync_pin", "chatter")?;
        bench.store("lost_edges_permille", "200")?;
        bench.request(HSYNC, FALLING);
        // 2000 edges, of which 1600 arrive with a standard deviation of 18.
        assert!((1530..=1670).contains(&bench.interrupts_during(20 * MS)));
        Ok(())
    }

    #[test]
    fn latency_spreads_up_to_its_limit() -> Result {
        let mut bench = Bench::new("none")?;
        bench.store("chatter_hz", "1000")?;
        bench.store("hsync_pin", "chatter")?;
        bench.store("irq_latency_ns", "20000")?;
        bench.request(HSYNC, FALLING);
        let mut worst = 0;
        for edge in (1001..1101).map(|number| number * MS) {
            let at = bench.socket.deadline.ok_or(ENOENT)?;
            assert!((edge..=edge + 20 * US).contains(&at));
            assert_eq!(bench.socket.take_interrupts(at), 1);
            worst = worst.max(at - edge);
        }
        assert!(worst > 18 * US);
        Ok(())
    }

    #[test]
    fn system_sleep_loses_the_registers_unless_told_not_to() -> Result {
        let mut bench = Bench::new("isl98001-170")?;
        for (loses, gain) in [("1", 0x55), ("0", 0x10)] {
            bench.store("suspend_loses_power", loses)?;
            bench.write(&[0x06, 0x10])?;
            bench.socket.resume(bench.now);
            assert_eq!(bench.read(0x06)?, gain);
        }
        Ok(())
    }

    #[test]
    fn switches_of_a_supply_are_counted() -> Result {
        let mut bench = Bench::new("none")?;
        for high in [false, true, true, false, true] {
            bench.drive("va", high)?;
        }
        assert!(bench.shows("switches", |text| text == "va=2/1\n"));
        assert!(bench.shows("inputs", |text| text == "va=1\n"));
        Ok(())
    }

    #[test]
    fn a_reset_keeps_the_device_trees_settings() -> Result {
        let mut bench = Bench::new("isl98001-170")?;
        bench.socket.configure(bench.now, "noise=3")?;
        bench.store("noise", "9")?;
        bench.store("scene", "text")?;
        bench.store("reset", "1")?;
        assert!(bench.shows("noise", |text| text == "3\n"));
        assert!(bench.shows("scene", |text| text == "card\n"));
        Ok(())
    }
}
