// SPDX-License-Identifier: GPL-2.0

//! An open subdev or video node: formats, timings, standards and registers.
//!
//! Pad operations act on pad 0, the source pad of both drivers.

use crate::controls::Control;
use crate::errno::{Result, EINVAL};
use crate::uapi::{self, *};
use std::fs::{File, OpenOptions};
use std::io;
use std::os::{fd::AsRawFd, unix::fs::OpenOptionsExt};
use std::sync::OnceLock;
use std::time::Duration;

/// An open, non-blocking V4L2 device node.
pub struct Node {
    pub(crate) file: File,
    pub(crate) controls: OnceLock<Vec<Control>>,
    path: String,
}

/// Collects the items of an enumerating ioctl, which ends with `EINVAL`.
fn enumerate<T>(item: impl Fn(u32) -> Result<T>) -> Result<Vec<T>> {
    (0..)
        .map(item)
        .take_while(|item| !matches!(item, Err(EINVAL)))
        .collect()
}

impl Node {
    pub fn open(path: &str) -> Result<Self> {
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK)
            .open(path)?;
        Ok(Self {
            file,
            controls: OnceLock::new(),
            path: path.to_owned(),
        })
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    /// Makes an ioctl, and returns its argument as the kernel left it.
    pub fn ioctl<T>(&self, request: Request<T>, mut argument: T) -> Result<T> {
        self.ioctl_in_place(request, &mut argument)?;
        Ok(argument)
    }

    /// Makes an ioctl whose argument matters even when it fails.
    pub fn ioctl_in_place<T>(&self, request: Request<T>, argument: &mut T) -> Result {
        // SAFETY: the request's number holds the size of `T`, for which any bytes are valid.
        // The requests that follow a pointer are private, and their callers keep it valid.
        match unsafe { libc::ioctl(self.file.as_raw_fd(), request.0 as _, argument as *mut T) } {
            0.. => Ok(()),
            _ => Err(io::Error::last_os_error().into()),
        }
    }

    /// Waits for `events`, and returns those that came; 0 after `limit`.
    pub fn poll(&self, events: i16, limit: Duration) -> i16 {
        let mut entry = libc::pollfd {
            fd: self.file.as_raw_fd(),
            events,
            revents: 0,
        };
        // SAFETY: `entry` is one valid `pollfd`.
        unsafe { libc::poll(&mut entry, 1, limit.as_millis() as i32) };
        entry.revents
    }

    fn pad_format(
        &self,
        request: Request<SubdevFormat>,
        which: u32,
        format: MbusFormat,
    ) -> Result<MbusFormat> {
        let argument = SubdevFormat {
            which,
            format,
            ..Default::default()
        };
        Ok(self.ioctl(request, argument)?.format)
    }

    /// A subdev's active format.
    pub fn format(&self) -> Result<MbusFormat> {
        self.pad_format(SUBDEV_G_FMT, FORMAT_ACTIVE, MbusFormat::default())
    }

    pub fn set_format(&self, format: MbusFormat) -> Result<MbusFormat> {
        self.pad_format(SUBDEV_S_FMT, FORMAT_ACTIVE, format)
    }

    pub fn try_format(&self, format: MbusFormat) -> Result<MbusFormat> {
        self.pad_format(SUBDEV_S_FMT, FORMAT_TRY, format)
    }

    /// Changes the bus code of the active format.
    pub fn set_code(&self, code: u32) -> Result<MbusFormat> {
        self.set_format(MbusFormat {
            code,
            ..self.format()?
        })
    }

    /// Changes the field order of the active format.
    pub fn set_field(&self, field: u32) -> Result<MbusFormat> {
        self.set_format(MbusFormat {
            field,
            ..self.format()?
        })
    }

    pub fn codes(&self) -> Result<Vec<u32>> {
        enumerate(|index| {
            let argument = MbusCodeEnum {
                index,
                which: FORMAT_ACTIVE,
                ..Default::default()
            };
            Ok(self.ioctl(SUBDEV_ENUM_MBUS_CODE, argument)?.code)
        })
    }

    pub fn selection(&self, target: u32) -> Result<Rect> {
        let argument = Selection {
            which: FORMAT_ACTIVE,
            target,
            ..Default::default()
        };
        Ok(self.ioctl(SUBDEV_G_SELECTION, argument)?.rect)
    }

    /// A video node's frame interval in seconds, as numerator and denominator.
    pub fn frame_interval(&self) -> Result<(u32, u32)> {
        let argument = CaptureParameters {
            kind: BUF_TYPE_VIDEO_CAPTURE,
            ..Default::default()
        };
        let interval = self.ioctl(G_PARM, argument)?;
        Ok((interval.numerator, interval.denominator))
    }

    /// A video node's format.
    pub fn pix_format(&self) -> Result<PixFormat> {
        let argument = Format {
            kind: BUF_TYPE_VIDEO_CAPTURE,
            ..Default::default()
        };
        Ok(self.ioctl(G_FMT, argument)?.pix)
    }

    /// The `IN_ST_*` flags of a video node's present input.
    pub fn input_status(&self) -> Result<u32> {
        let argument = uapi::Input {
            index: self.ioctl(G_INPUT, 0)?,
            ..Default::default()
        };
        Ok(self.ioctl(ENUMINPUT, argument)?.status)
    }

    pub fn timings(&self) -> Result<Timings> {
        Ok(self.ioctl(G_DV_TIMINGS, DvTimings::default())?.bt)
    }

    pub fn set_timings(&self, bt: Timings) -> Result<Timings> {
        Ok(self.ioctl(S_DV_TIMINGS, DvTimings { kind: 0, bt })?.bt)
    }

    pub fn query_timings(&self) -> Result<Timings> {
        let (outcome, timings) = self.query_timings_raw();
        outcome.map(|()| timings)
    }

    /// The query's outcome and its timings, which `ERANGE` also fills in.
    pub fn query_timings_raw(&self) -> (Result, Timings) {
        let mut timings = DvTimings::default();
        (
            self.ioctl_in_place(QUERY_DV_TIMINGS, &mut timings),
            timings.bt,
        )
    }

    pub fn enum_timings(&self) -> Result<Vec<Timings>> {
        enumerate(|index| {
            let argument = EnumDvTimings {
                index,
                ..Default::default()
            };
            Ok(self.ioctl(ENUM_DV_TIMINGS, argument)?.timings.bt)
        })
    }

    pub fn timings_cap(&self) -> Result<TimingsCap> {
        self.ioctl(DV_TIMINGS_CAP, TimingsCap::default())
    }

    pub fn std(&self) -> Result<u64> {
        self.ioctl(G_STD, 0)
    }

    pub fn set_std(&self, std: u64) -> Result {
        self.ioctl(S_STD, std).map(drop)
    }

    pub fn query_std(&self) -> Result<u64> {
        self.ioctl(QUERYSTD, STD_ALL)
    }

    /// What the driver logs for `VIDIOC_LOG_STATUS`.
    pub fn log_status(&self) -> Result<String> {
        let mut log = crate::kernel::Log::start();
        self.ioctl(LOG_STATUS, ())?;
        Ok(log.lines().join("\n"))
    }

    pub fn debug_read(&self, register: u64) -> Result<u64> {
        let argument = DebugRegister {
            register,
            ..Default::default()
        };
        Ok(self.ioctl(DBG_G_REGISTER, argument)?.value)
    }

    pub fn debug_write(&self, register: u64, value: u64) -> Result {
        let argument = DebugRegister {
            register,
            value,
            ..Default::default()
        };
        self.ioctl(DBG_S_REGISTER, argument).map(drop)
    }
}
