// SPDX-License-Identifier: GPL-2.0

//! `VIDIOC_LOG_STATUS`: what the input is, and why it is not locked.

use kernel::{device::Device, prelude::*};
use v4l2::{math::div_round_u64, timings::Timings};

use crate::{detect::Signal, settings::Encoding, Digitizer};

fn log_timings(device: &Device, title: &str, timings: &Timings) {
    dev_info!(
        device,
        "{}: {}x{}{} in {}x{}, {} kHz pixel clock\n",
        title,
        timings.width,
        timings.height,
        if timings.interlaced { "i" } else { "p" },
        timings.htotal(),
        timings.vtotal(),
        div_round_u64(timings.pixelclock, 1000) as u32
    );
}

fn activity(active: bool, low: bool) -> &'static str {
    match (active, low) {
        (false, _) => "idle",
        (true, false) => "active (positive)",
        (true, true) => "active (negative)",
    }
}

impl Digitizer {
    /// Logs the settings, and the outcome of a query that was just made.
    pub(crate) fn report(&self, device: &Device, signal: Result<Signal>) {
        let (settings, variant) = (&self.settings, &self.wiring.variant);
        dev_info!(
            device,
            "{}-{}, channel {}, {}, {}\n",
            variant.name(),
            variant.max_pixel_clock_hz / 1_000_000,
            settings.channel as u32 + 1,
            match settings.encoding {
                Encoding::Rgb => "RGB",
                Encoding::Yuv444 => "YPbPr as 4:4:4",
                Encoding::Yuv422 => "YPbPr as 4:2:2",
            },
            if self.is_streaming() {
                "streaming"
            } else {
                "not streaming"
            }
        );
        log_timings(device, "Timings set", settings.mode.timings());

        match signal {
            Ok(signal) => {
                self.report_sync(device);
                self.report_signal(device, &signal);
            }
            Err(error) => dev_info!(device, "The chip does not answer: {:?}\n", error),
        }
    }

    fn report_sync(&self, device: &Device) {
        let (settings, wiring, status) = (&self.settings, &self.wiring, &self.watch.status);
        dev_info!(
            device,
            "Pins: HSYNC {}, VSYNC {}, green {}\n",
            activity(status.hsync, status.hsync_low),
            activity(status.vsync, status.vsync_low),
            match (status.green, status.hsync, status.trilevel) {
                (false, ..) => "idle",
                (true, true, _) => "has sync or a picture that looks like it",
                (true, false, false) => "has sync",
                (true, false, true) => "has tri-level sync",
            }
        );
        dev_info!(
            device,
            "Sync source: {} ({})\n",
            settings.sync_source(wiring).name(),
            match settings.required_sync(wiring) {
                None => "automatic",
                Some(_) if wiring.variant.has_sync_pins(settings.channel) => "forced",
                Some(_) => "the only kind on this channel",
            }
        );

        let (clamp, coast) = (settings.clamp(wiring), settings.coast(wiring));
        dev_info!(
            device,
            "PLL: {}, coasting {} + {} lines; clamp: {} pixels from {}; bandwidth step {}\n",
            match status.pll_locked {
                Some(true) => "locked",
                _ if self.is_streaming() || !self.detector.has_gpios() => "unlocked",
                _ => "off",
            },
            coast.before,
            coast.after,
            clamp.width,
            clamp.position,
            settings.bandwidth()
        );
    }

    fn report_signal(&self, device: &Device, signal: &Signal) {
        let (state, why) = match signal {
            Signal::Absent => ("no signal", "the selected sync source is idle"),
            Signal::Unstable(why) => ("not locked", why.text()),
            Signal::Present => ("locked", "the board has no sync GPIOs to measure it on"),
            Signal::OutOfRange(_) => ("not locked", "beyond the part's pixel clock or line rates"),
            Signal::Locked(found) if found == self.settings.mode.timings() => {
                ("locked", "it has the timings that are set")
            }
            Signal::Locked(_) => ("locked", "the timings that are set differ from the source"),
        };
        dev_info!(device, "Source: {}: {}\n", state, why);

        if let Some(sync) = self.detector.measured() {
            let line_ps = u64::from(sync.line_ps);
            let frame_ps = line_ps * u64::from(sync.lines);
            let fields = 1 + u64::from(sync.interlaced);
            let field_mhz = div_round_u64(fields * 1_000_000_000_000_000, frame_ps) as u32;
            dev_info!(
                device,
                "Measured: {} lines{} at {} Hz, {}.{:03} fields/s, HSYNC {} ns, VSYNC {} us\n",
                sync.lines,
                if sync.interlaced { " interlaced" } else { "" },
                div_round_u64(1_000_000_000_000, line_ps) as u32,
                field_mhz / 1000,
                field_mhz % 1000,
                sync.hsync_ns,
                sync.vsync_ns / 1000
            );
        }
        if let Signal::Locked(timings) | Signal::OutOfRange(timings) = signal {
            log_timings(device, "Timings detected", timings);
        }
    }
}
