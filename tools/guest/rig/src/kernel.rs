// SPDX-License-Identifier: GPL-2.0

//! The kernel's own interfaces: attribute files, modules, drivers and the log.

use crate::command::run;
use crate::errno::Result;
use std::fmt::Display;
use std::fs::{self, File, OpenOptions};
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

/// A file's text, without its last newline.
#[track_caller]
pub fn read(path: impl AsRef<Path>) -> String {
    match fs::read_to_string(&path) {
        Ok(text) => text.trim_end().to_owned(),
        Err(error) => panic!("reading {}: {error}", path.as_ref().display()),
    }
}

/// Writes to an existing file.
pub fn try_write(path: impl AsRef<Path>, value: impl Display) -> Result {
    let mut file = OpenOptions::new().write(true).open(path)?;
    Ok(file.write_all(value.to_string().as_bytes())?)
}

#[track_caller]
pub fn write(path: impl AsRef<Path>, value: impl Display) {
    if let Err(error) = try_write(&path, &value) {
        panic!("writing {value} to {}: {error:?}", path.as_ref().display());
    }
}

/// The sorted names in a directory; none if it does not exist.
pub fn list(directory: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}

pub fn is_loaded(module: &str) -> bool {
    let name = module.replace('-', "_");
    Path::new("/sys/module").join(name).exists()
}

#[track_caller]
pub fn modprobe(module: &str) {
    run("modprobe", &[module]);
}

#[track_caller]
pub fn rmmod(module: &str) {
    crate::sim::close_files();
    run("rmmod", &[module]);
}

/// The `/dev` path of the first V4L2 node whose name is `wanted`.
pub fn find_node(wanted: impl Fn(&str) -> bool) -> Option<String> {
    const CLASS: &str = "/sys/class/video4linux";
    let matches = |node: &String| {
        fs::read_to_string(format!("{CLASS}/{node}/name")).is_ok_and(|name| wanted(name.trim_end()))
    };
    let node = list(CLASS).into_iter().find(matches)?;
    Some(format!("/dev/{node}"))
}

/// A device on a bus of the driver core.
#[derive(Clone, Debug)]
pub struct Device {
    pub bus: &'static str,
    pub name: String,
}

impl Device {
    /// A file or directory of the device in sysfs.
    pub fn path(&self, file: &str) -> PathBuf {
        format!("/sys/bus/{}/devices/{}/{file}", self.bus, self.name).into()
    }

    /// The driver that is bound to it.
    pub fn driver(&self) -> Option<String> {
        let link = fs::read_link(self.path("driver")).ok()?;
        Some(link.file_name()?.to_str()?.to_owned())
    }

    /// Probes it with `driver`, and returns the probe's error.
    pub fn bind(&self, driver: &str) -> Result {
        let path = format!("/sys/bus/{}/drivers/{driver}/bind", self.bus);
        try_write(path, &self.name)
    }

    /// Unbinds its driver, if it has one.
    #[track_caller]
    pub fn unbind(&self) {
        if self.driver().is_some() {
            write(self.path("driver/unbind"), &self.name);
        }
    }

    /// `active` or `suspended`, as runtime PM has it.
    #[track_caller]
    pub fn runtime_status(&self) -> String {
        read(self.path("power/runtime_status"))
    }
}

/// Suspends every device and resumes it, without stopping the CPUs.
pub fn try_suspend() -> Result {
    write("/sys/module/suspend/parameters/pm_test_delay", 1);
    write("/sys/power/pm_test", "devices");
    try_write("/sys/power/state", "freeze")
}

#[track_caller]
pub fn suspend() {
    try_suspend().expect("system suspend");
}

/// How often the interrupts whose line in `/proc/interrupts` holds `name` have come.
pub fn interrupts(name: &str) -> u64 {
    let on_all_cpus = |line: &str| -> u64 {
        let words = line.split_whitespace().skip(1);
        words.map_while(|word| word.parse::<u64>().ok()).sum()
    };
    let table = read("/proc/interrupts");
    let lines = table.lines().filter(|line| line.contains(name));
    lines.map(on_all_cpus).sum()
}

/// A reader of the kernel's log.
pub struct Log(File);

impl Log {
    /// Reads from the oldest message on.
    pub fn since_boot() -> Self {
        let mut options = OpenOptions::new();
        options.read(true).custom_flags(libc::O_NONBLOCK);
        Self(options.open("/dev/kmsg").expect("/dev/kmsg"))
    }

    /// Reads what is logged from now on.
    pub fn start() -> Self {
        let mut log = Self::since_boot();
        log.0.seek(SeekFrom::End(0)).expect("/dev/kmsg");
        log
    }

    /// The messages not yet read, with their levels (3 is an error, 4 a warning).
    pub fn records(&mut self) -> Vec<(u32, String)> {
        let mut records = Vec::new();
        let mut buffer = [0; 2048];
        loop {
            let length = match self.0.read(&mut buffer) {
                Ok(length) => length,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return records,
                Err(error) => panic!("/dev/kmsg: {error}"),
            };
            let record = String::from_utf8_lossy(&buffer[..length]);
            let (header, text) = record.split_once(';').expect("a log record");
            let priority = header.split(',').next().and_then(|n| n.parse::<u32>().ok());
            let text = text.lines().next().unwrap_or_default();
            records.push((priority.expect("a priority") % 8, text.to_owned()));
        }
    }

    /// The messages not yet read.
    pub fn lines(&mut self) -> Vec<String> {
        self.records().into_iter().map(|(_, text)| text).collect()
    }

    /// The errors and warnings not yet read that mention `subject`.
    pub fn complaints(&mut self, subject: &str) -> Vec<String> {
        let wanted =
            |(level, text): (u32, String)| (level <= 4 && text.contains(subject)).then_some(text);
        self.records().into_iter().filter_map(wanted).collect()
    }
}
