// SPDX-License-Identifier: GPL-2.0

//! The simulator's files in debugfs.

use crate::errno::Result;
use crate::kernel;
use std::collections::btree_map::{BTreeMap, Entry};
use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

const ROOT: &str = "/sys/kernel/debug/analog-sim";

/// Files stay open, because under the sanitizers opening one costs far more than using it.
static OPEN: Mutex<BTreeMap<PathBuf, File>> = Mutex::new(BTreeMap::new());

/// Lets go of the simulator's files, which hold its module.
pub(crate) fn close_files() {
    OPEN.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

fn with_file<T>(path: PathBuf, action: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
    let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    match open.entry(path) {
        Entry::Occupied(file) => action(file.get()),
        Entry::Vacant(place) => {
            let file = OpenOptions::new()
                .read(true)
                .write(true)
                .open(place.key())?;
            action(place.insert(file))
        }
    }
}

/// A read from the start makes the text anew, and a short one has reached its end.
fn read_anew(file: &File) -> io::Result<String> {
    let (mut text, mut chunk) = (Vec::new(), [0; 4096]);
    loop {
        let length = file.read_at(&mut chunk, text.len() as u64)?;
        text.extend_from_slice(&chunk[..length]);
        if length < chunk.len() {
            return Ok(String::from_utf8_lossy(&text).trim_end().to_owned());
        }
    }
}

/// The directory of one simulated chip.
#[derive(Clone, Debug)]
pub struct Sim {
    pub name: String,
}

/// What an action took from the bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub transfers: u64,
    pub bits: u64,
}

impl Sim {
    /// Every simulated chip on the board.
    pub fn all() -> Vec<Self> {
        let sims = kernel::list(ROOT).into_iter().map(|name| Self { name });
        sims.filter(|sim| sim.path("violations").exists()).collect()
    }

    pub fn path(&self, file: &str) -> PathBuf {
        format!("{ROOT}/{}/{file}", self.name).into()
    }

    #[track_caller]
    pub fn read(&self, file: &str) -> String {
        match with_file(self.path(file), read_anew) {
            Ok(text) => text,
            Err(error) => panic!("reading {}/{file}: {error}", self.name),
        }
    }

    #[track_caller]
    pub fn number(&self, file: &str) -> u64 {
        self.read(file).parse().expect(file)
    }

    /// A file of `key=value` lines.
    #[track_caller]
    pub fn pairs(&self, file: &str) -> BTreeMap<String, String> {
        let pair = |line: &str| {
            let (key, value) = line.split_once('=').expect(line);
            (key.to_owned(), value.to_owned())
        };
        self.read(file).lines().map(pair).collect()
    }

    pub fn try_write(&self, file: &str, value: impl Display) -> Result {
        let text = value.to_string();
        let write = |mut file: &File| file.write_all(text.as_bytes());
        Ok(with_file(self.path(file), write)?)
    }

    #[track_caller]
    pub fn write(&self, file: &str, value: impl Display) {
        if let Err(error) = self.try_write(file, &value) {
            panic!("writing {value} to {}/{file}: {error:?}", self.name);
        }
    }

    /// Runs `action`, and counts the transfers made meanwhile.
    pub fn traffic<T>(&self, action: impl FnOnce() -> T) -> (T, Traffic) {
        self.write("transfers", 0);
        self.write("bus_bits", 0);
        let outcome = action();
        let traffic = Traffic {
            transfers: self.number("transfers"),
            bits: self.number("bus_bits"),
        };
        (outcome, traffic)
    }

    pub fn registers(&self) -> Registers {
        Registers(self.read("registers"))
    }

    /// One register: `register("user", 0x0f)`.
    #[track_caller]
    pub fn register(&self, map: &str, register: u8) -> u8 {
        self.registers().get(map, register)
    }

    /// The model's complaints so far, which are then forgotten.
    pub fn take_violations(&self) -> Vec<String> {
        let text = self.read("violations");
        if !text.is_empty() {
            self.write("violations", 0);
        }
        text.lines().map(String::from).collect()
    }

    /// Fails the test if the model has recorded a violation.
    #[track_caller]
    pub fn assert_no_violations(&self) {
        let (name, found) = (&self.name, self.take_violations().join("\n"));
        assert!(found.is_empty(), "violations at {name}:\n{found}");
    }
}

/// A dump of a model's registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registers(String);

/// A register that differs between two dumps, and its value in each.
#[derive(Clone, PartialEq, Eq)]
pub struct Difference {
    pub map: String,
    pub register: u8,
    pub values: (Option<u8>, Option<u8>),
}

impl std::fmt::Debug for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let hex = |value: Option<u8>| value.map_or("--".into(), |value| format!("{value:02x}"));
        let (ours, theirs) = (hex(self.values.0), hex(self.values.1));
        write!(f, "{}:{:02x} {ours}/{theirs}", self.map, self.register)
    }
}

impl Registers {
    /// Map, register and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u8, u8)> {
        fn parse(line: &str) -> Option<(&str, u8, u8)> {
            let (map, rest) = line.split_once(':')?;
            let (register, value) = rest.split_once('=')?;
            let hex = |text| u8::from_str_radix(text, 16).ok();
            Some((map, hex(register)?, hex(value)?))
        }
        self.0.lines().map(|line| parse(line).expect(line))
    }

    #[track_caller]
    pub fn get(&self, map: &str, register: u8) -> u8 {
        match self.iter().find(|row| (row.0, row.1) == (map, register)) {
            Some((_, _, value)) => value,
            None => panic!("the model lists no register {map}:{register:02x}"),
        }
    }

    /// The registers that differ from `other`'s.
    pub fn differences(&self, other: &Self) -> Vec<Difference> {
        if self == other {
            return Vec::new();
        }
        let mut all = BTreeMap::<_, (Option<u8>, Option<u8>)>::new();
        for (map, register, value) in self.iter() {
            all.entry((map, register)).or_default().0 = Some(value);
        }
        for (map, register, value) in other.iter() {
            all.entry((map, register)).or_default().1 = Some(value);
        }
        all.into_iter()
            .filter(|(_, values)| values.0 != values.1)
            .map(|((map, register), values)| Difference {
                map: map.to_owned(),
                register,
                values,
            })
            .collect()
    }
}
