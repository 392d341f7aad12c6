"""Whether a job may write to its `out`, and what it prints."""

import json
import shutil
from pathlib import Path
from typing import Any

from lapselab.cli import manifest
from lapselab.cli.config import JobConfig
from lapselab.cli.terminal import show_tables
from lapselab.core.errors import LapselabError
from lapselab.core.text import printable
from lapselab.experiments.reporting.files import PRODUCTS, SUMMARY, SUMMARY_RESULTS, held_in
from lapselab.experiments.reporting.page import Report

OF_A_SUMMARY = {SUMMARY, SUMMARY_RESULTS, "report.html", "repeat.yaml", "plots"}


def check_free(config: JobConfig) -> None:
    """A job of a sweep may replace what it made itself, from the same settings, code, model and data."""
    out = config.out
    held = [name for name in held_in(out) if name not in (SUMMARY, SUMMARY_RESULTS)]
    if not held or config.settings["overwrite"] is True:
        return
    if is_summary(out):  # Its sweep makes it again, from the jobs' own folders.
        return
    what = f"({held[0]})"
    if config.fingerprint and (stored := manifest.read(out)):
        changed = [part for part, own in config.fingerprint.items() if stored.fingerprint.get(part) != own]
        if not changed:
            return
        what = f"from other {changed[0]}".replace("other model", "another model")
    raise LapselabError(f"{out} already holds results {what}. Choose another out, or add overwrite=true.")


def is_summary(out: Path) -> bool:
    """Whether the results in a folder are those that a sweep ends with, and no others."""
    held = {name for name in PRODUCTS if (out / name).exists()}
    results = read_results(out / SUMMARY_RESULTS) or {}
    if SUMMARY not in held or held - OF_A_SUMMARY or results.get("command") != "sweep":
        return False
    own = {f"{name}.{kind}" for name in results["plots"] for kind in ("png", "svg")}
    return all(path.name in own for path in (out / "plots").glob("[!.]*"))


def remove_summary(out: Path) -> None:
    shutil.rmtree(out / "plots", ignore_errors=True)
    for name in OF_A_SUMMARY - {"plots"}:
        (out / name).unlink(missing_ok=True)


def read_results(path: Path) -> dict[str, Any] | None:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) else None


def show(report: Report, out: Path, briefly: bool = False) -> None:
    if briefly:
        print(printable(f"{out}: {report.answer}"))
        return
    parts = [(report.answer, report.summary, report.basis)]
    parts += [(f"\n{one.title}: {one.text}", one.table, "") for one in report.sections if one.in_terminal]
    show_tables(parts)
    print(f"Report: {(out / 'report.html').resolve()}")
