// SPDX-License-Identifier: GPL-2.0

//! Rows of the benchmark's table, and the JSON that carries them to the host.

use serde_json::{json, Value};
use std::sync::Mutex;

static ROWS: Mutex<Vec<Value>> = Mutex::new(Vec::new());

/// One measured quantity, of which less is better.
#[must_use]
#[derive(Default)]
pub struct Row {
    name: String,
    unit: &'static str,
    ours: Vec<f64>,
    peer: Vec<f64>,
    floor: Option<f64>,
    target: Option<f64>,
    target_median: Option<f64>,
    note: String,
}

/// The middle sample; the greater of the two if their number is even.
pub fn median(samples: &[f64]) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() / 2]
}

pub fn worst(samples: &[f64]) -> f64 {
    samples.iter().copied().fold(f64::MIN, f64::max)
}

fn summary(samples: &[f64]) -> Value {
    match samples {
        [] => Value::Null,
        _ => json!({"median": median(samples), "worst": worst(samples)}),
    }
}

impl Row {
    /// A row with one sample for each trial.
    #[track_caller]
    pub fn new(name: &str, unit: &'static str, ours: &[f64]) -> Self {
        assert!(!ours.is_empty(), "{name} has no samples");
        Self {
            name: name.to_owned(),
            unit,
            ours: ours.to_vec(),
            ..Default::default()
        }
    }

    /// The same trials with the peer's driver.
    pub fn peer(mut self, samples: &[f64]) -> Self {
        self.peer = samples.to_vec();
        self
    }

    /// The least that the chip allows.
    pub fn floor(mut self, floor: f64) -> Self {
        self.floor = Some(floor);
        self
    }

    /// The limit for the worst sample.
    pub fn target(mut self, limit: f64) -> Self {
        self.target = Some(limit);
        self
    }

    /// The limit for the median.
    pub fn target_median(mut self, limit: f64) -> Self {
        self.target_median = Some(limit);
        self
    }

    pub fn note(mut self, note: &str) -> Self {
        self.note = note.to_owned();
        self
    }

    /// Adds the row to the group's results.
    pub fn report(self) {
        let within = |value, limit: Option<f64>| limit.is_none_or(|limit| value <= limit);
        let (median, worst) = (median(&self.ours), worst(&self.ours));
        let met = within(worst, self.target) && within(median, self.target_median);
        crate::note!(
            "{}: median {median:.3}, worst {worst:.3} {}{}",
            self.name,
            self.unit,
            if met { "" } else { " (target missed)" }
        );
        ROWS.lock().unwrap().push(json!({
            "name": self.name,
            "unit": self.unit,
            "ours": summary(&self.ours),
            "peer": summary(&self.peer),
            "floor": self.floor,
            "target": self.target,
            "target_median": self.target_median,
            "met": met,
            "trials": self.ours.len(),
            "note": self.note,
        }));
    }
}

/// Writes the rows reported so far to `/out/bench/<group>.json`.
pub(crate) fn save(group: &str) -> std::io::Result<()> {
    let rows = Value::from(ROWS.lock().unwrap().clone());
    std::fs::create_dir_all("/out/bench")?;
    std::fs::write(format!("/out/bench/{group}.json"), format!("{rows:#}\n"))
}
