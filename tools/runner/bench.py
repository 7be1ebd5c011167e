# SPDX-License-Identifier: GPL-2.0
"""`make bench`: the guest's measurements and the modules' sizes, as a table and as JSON."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from . import modules, roots
from .modules import DRIVERS, Modules
from .steps import OUT, output

Row = dict[str, Any]
"""As tools/guest/rig/src/bench.rs writes it."""

GUEST_RESULTS = OUT / "bench"
_TEXT_LIMIT_KB = 64
_PEERS = {"adv728x": "adv7180"}


def _text_kb(module: Path) -> dict[str, float]:
    """The text column of size(1): code and read-only data."""
    size = roots.COMPILER.command("llvm-size", "/module.ko", read={"/module.ko": module})
    kilobytes = int(output("llvm-size", size).splitlines()[1].split()[0]) / 1000
    return {"median": kilobytes, "worst": kilobytes}


def _sizes(ours: Modules) -> list[Row]:
    paths = {p.stem: p for build in (ours.kernel.build, ours.build) for p in modules.listed(build)}
    rows = []
    for name in (*DRIVERS, "v4l2-rust"):
        size, is_driver = _text_kb(paths[name]), name in DRIVERS
        rows.append(
            {
                "group": "size",
                "name": f"{name}.ko text",
                "unit": "kB",
                "ours": size,
                "peer": _text_kb(paths[_PEERS[name]]) if name in _PEERS else None,
                "floor": None,
                "target": _TEXT_LIMIT_KB if is_driver else None,
                "target_median": None,
                "met": not is_driver or size["worst"] <= _TEXT_LIMIT_KB,
                "trials": 1,
                "note": "" if is_driver else "the wrappers, which the drivers share",
            }
        )
    return rows


def _with_ratios(row: Row) -> Row:
    def ratio(base: dict[str, float] | None) -> dict[str, float] | None:
        if not base or not all(base.values()):
            return None
        return {key: row["ours"][key] / value for key, value in base.items()}

    floor = {"median": row["floor"], "worst": row["floor"]}
    return row | {"to_peer": ratio(row["peer"]), "to_floor": ratio(floor)}


def _number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 4):.3g}"


def _pair(median: float | None, worst: float | None) -> str:
    return " / ".join(dict.fromkeys(filter(None, (_number(median), _number(worst)))))


def _table(rows: Sequence[Row]) -> str:
    lines = [["", "unit", "ours", "peer", "floor", "x peer", "x floor", "target", ""]]
    notes: list[str] = []
    for row in rows:
        if row["note"] and row["note"] not in notes:
            notes.append(row["note"])
        ours, peer, to_peer, to_floor = (
            _pair(**row[key]) if row[key] else "" for key in ("ours", "peer", "to_peer", "to_floor")
        )
        name = row["name"] + (f" [{notes.index(row['note']) + 1}]" if row["note"] else "")
        target = _pair(row["target_median"], row["target"])
        verdict = ("met" if row["met"] else "MISSED") if target else ""
        floor = _number(row["floor"])
        lines.append([name, row["unit"], ours, peer, floor, to_peer, to_floor, target, verdict])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
    key = "Median / worst where they differ; less is better. The peer is mainline's adv7180."
    return "\n".join([*table, "", key, *(f"[{n}] {note}" for n, note in enumerate(notes, 1))])


def publish(ours: Modules) -> None:
    """Joins the files that the guest has left with the sizes."""
    rows = [
        {"group": path.stem, **row}
        for path in sorted(GUEST_RESULTS.glob("*.json"))
        for row in json.loads(path.read_text())
    ]
    rows = [_with_ratios(row) for row in (*rows, *_sizes(ours))]
    document = {"format": 1, "board": "simulated", "kernel": ours.kernel.release(), "rows": rows}
    (OUT / "bench.json").write_text(json.dumps(document, indent=2) + "\n")
    missed = sum(not row["met"] for row in rows)
    print(f"\n{_table(rows)}\n\nMeasured on the simulated board. Targets missed: {missed}.")
    print(f"The same as JSON: {OUT / 'bench.json'}")
