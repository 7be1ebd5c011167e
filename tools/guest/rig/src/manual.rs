// SPDX-License-Identifier: GPL-2.0

//! Checks the manual's control tables against running drivers.
//!
//! A control table is a `list-table` whose first three columns are headed
//! Control, Range and Default:
//!
//! - Control holds one or more ``` ``names`` ```.
//! - Range starts with `MIN..MAX`, `boolean`, `button`, `bitmask` or `menu`,
//!   or with `varies` if the mode sets it. Where it goes on as
//!   `menu: 0 First, 1 Second`, each item of the driver must be in that list.
//! - Default starts with the number. A read-only control has `read-only`, and
//!   a default that the board sets has `varies`.

use crate::controls::Control;
use crate::node::Node;
use crate::uapi::*;

struct Row {
    name: String,
    range: String,
    default: String,
}

/// The cells of each row of each `list-table`, with an empty row after a table.
fn cells(page: &str) -> Vec<Vec<String>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut cell_column = None;
    for line in page.lines().filter(|line| !line.trim().is_empty()) {
        let text = line.trim_start();
        let column = line.len() - text.len();
        if let Some(first) = text.strip_prefix("* -") {
            cell_column = Some(column + 2);
            rows.push(vec![first.trim().to_owned()]);
        } else if let (Some(start), Some(row)) = (cell_column, rows.last_mut()) {
            if column < start {
                cell_column = None;
                rows.push(Vec::new());
            } else if column == start {
                row.push(text[1..].trim().to_owned());
            } else if let Some(cell) = row.last_mut() {
                *cell = format!("{cell} {text}");
            }
        }
    }
    rows
}

fn control_rows(page: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    for table in cells(page).split(Vec::is_empty) {
        let [header, body @ ..] = table else { continue };
        if header.iter().take(3).ne(["Control", "Range", "Default"]) {
            continue;
        }
        for cells in body {
            rows.extend(cells[0].split("``").skip(1).step_by(2).map(|name| Row {
                name: name.to_owned(),
                range: cells[1].clone(),
                default: cells[2].clone(),
            }));
        }
    }
    rows
}

fn first_word(cell: &str) -> &str {
    let word = cell.split([' ', ',', ':', ';']).next().unwrap_or_default();
    word.trim_start_matches('\\')
}

fn mismatches(row: &Row, control: &Control, node: &Node) -> Vec<String> {
    let range = match control.kind {
        CTRL_TYPE_BOOLEAN => "boolean".into(),
        CTRL_TYPE_BUTTON => "button".into(),
        CTRL_TYPE_BITMASK => "bitmask".into(),
        _ if control.is_menu() => "menu".into(),
        _ => format!("{}..{}", control.min, control.max),
    };
    let default = if control.is_read_only() {
        "read-only".into()
    } else {
        control.default.to_string()
    };
    let mut found = Vec::new();
    for (cell, actual) in [(&row.range, range), (&row.default, default)] {
        if ![&actual, "varies"].contains(&first_word(cell)) {
            found.push(format!("{}: `{cell}`, but `{actual}`", row.name));
        }
    }
    if row.range.starts_with("menu:") {
        for (index, label) in node.menu(&row.name) {
            if !row.range.contains(&format!(" {index} {label}")) {
                found.push(format!("{}: `{index} {label}` is not listed", row.name));
            }
        }
    }
    found
}

/// Asserts that the page lists exactly the controls that `nodes` have between them.
#[track_caller]
pub fn check_controls(page: &str, nodes: &[&Node]) {
    let rows = control_rows(page);
    let mut faults = Vec::new();
    let mut seen = Vec::new();
    for node in nodes {
        for control in node.controls() {
            match rows.iter().find(|row| row.name == control.name) {
                Some(row) => faults.extend(mismatches(row, &control, node)),
                None => faults.push(format!("not in the manual: {control:?}")),
            }
            seen.push(control.name);
        }
    }
    assert!(!seen.is_empty(), "the drivers have no controls");
    for row in rows.iter().filter(|row| !seen.contains(&row.name)) {
        faults.push(format!("{}: only in the manual", row.name));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
