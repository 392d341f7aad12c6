"""The result of one session, from its summary."""

import math
from dataclasses import replace

from lapselab.experiments.action_effects import Randomisation, action_effect
from lapselab.experiments.config import Config
from lapselab.experiments.metrics import joined, session_tables
from lapselab.experiments.reporting.action_effects import effect_sections
from lapselab.experiments.reporting.envelope import Envelopes
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.session_report import About, command_of, policy_met, report
from lapselab.experiments.reporting.session_summary import SessionSummary


def session_result(
    summary: SessionSummary, about: About, config: Config, envelopes: Envelopes | None = None
) -> Result:
    """`about` is as for the report. With `envelopes`, it shows the signals."""
    person, log = str(about["participant"]), summary.log
    baseline_s = math.inf if summary.baseline_s is None else summary.baseline_s
    tables, made = session_tables(log, baseline_s), report(summary, about, envelopes)
    arms = {"trials": policy_met(about), "actions": str(about["policy"]), "decisions": policy_met(about)}
    next_trials = config.settings.get("next_trials", Randomisation().next_trials)
    effect = action_effect([(tables["trials"], tables["decisions"])], next_trials)
    sections = effect_sections({arms["decisions"]: effect} if effect else {}, next_trials)
    return Result(
        command=command_of(about),
        config=config,
        report=replace(made, sections=[*made.sections[:1], *sections, *made.sections[1:]]),
        metrics=summary.metrics() | (effect.metrics() if effect else {}),
        curves={"risk": {round(row[0]): row[1] for row in summary.timeline.estimates.rows}},
        details={"participant": person, "warnings": list(about.get("warnings", ()))},
        tables={
            name: joined({(person, arms[name]): table})
            for name, table in tables.items()
            if name != "decisions" or effect
        },
    )
