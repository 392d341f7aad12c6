"""The report of one session: a live trial, a replay or a simulation."""

import math
from collections.abc import Mapping
from typing import Any

from lapselab.experiments.reporting.envelope import Envelopes
from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.reporting.plot_recording import draw_signals
from lapselab.experiments.reporting.plot_session import draw_timeline
from lapselab.experiments.reporting.session_summary import LOST_S, MOST_ROWS, SessionSummary

About = Mapping[str, Any]
LONGEST_MARK = 500


def report(summary: SessionSummary, about: About, envelopes: Envelopes | None = None) -> Report:
    """`about` holds participant, task, estimator and policy, and perhaps `started`, a `caveat`, `warnings`
    and `simulated` (words for what was). A replay adds `recorded_policy`, which the person met, and a
    simulation its `command` and the hidden `state` to draw.
    """
    metrics = summary.metrics()
    parts = [
        _timeline(summary, about, policy_met(about)),
        _signals(summary, envelopes) if envelopes and envelopes.streams and summary.log.end_s else None,
        _problems(summary),
        _unavailable(summary),
        _losses(summary),
        _marks(summary),
    ]
    return Report(
        title=f"lapselab {command_of(about)}: {about['task']}, {about['estimator']}, {about['policy']}",
        answer=_answer(summary, about, metrics),
        basis=_basis(about),
        summary=_summary(about, metrics),
        sections=[part for part in parts if part],
    )


def command_of(about: About) -> str:
    return str(about.get("command", "replay" if _is_replay(about) else "live"))


def policy_met(about: About) -> str:
    return str(about.get("recorded_policy", about["policy"]))


def _is_replay(about: About) -> bool:
    return "recorded_policy" in about


def _answer(summary: SessionSummary, about: About, metrics: Mapping[str, float]) -> str:
    who = f"participant {about['participant']}"
    who += f" (simulated: {about['simulated']})" if about.get("simulated") else ""
    if summary.baseline_s is None:
        return (
            f"The session of {who} ended in its baseline, after {_span(summary.log.end_s)}, so nothing was "
            "scored."
        )
    acted = "would have given" if _is_replay(about) else "gave"
    clauses = [f"{about['policy']} {acted} {_count(metrics['n_actions'], 'action')} to {who}"]
    if metrics["n_trials"]:
        made = "the recording has" if _is_replay(about) else "they made"
        automated = (
            f", with {metrics['n_automated']:.0f} left to automation" if metrics["n_automated"] else ""
        )
        clauses.append(
            f"{made} {_count(metrics['n_errors'], 'error')} in {_count(metrics['n_trials'], 'trial')} "
            f"({metrics['error_rate']:.1%}{automated})"
        )
    if missing := summary.reasons.total() - summary.reasons[None]:
        clauses.append(f"{missing} of {_count(summary.reasons.total(), 'estimate')} could not be made")
    elif not summary.reasons:
        clauses.append("no estimate was made")
    return f"In {_span(summary.work_s)} after the baseline, {'; '.join(clauses)}."


def _basis(about: About) -> str:
    started = f", started {about['started']}" if about.get("started") else ""
    text = f"One person in one session{started}, with no control: this cannot show that the policy helped."
    if command_of(about) == "session":
        text += " It is a result about the operator model, not about people."
    elif about.get("simulated"):
        text += " What was simulated or played back says nothing about this person."
    if _is_replay(about):
        met = "without them" if about["recorded_policy"] == "none" else f"under {about['recorded_policy']}"
        text += (
            " It is a replay, so the recorded person could not react to these actions. Their signals and "
            f"trials are as they were {met}."
        )
    return " ".join(filter(None, [text, about.get("caveat"), *about.get("warnings", ())]))


def _summary(about: About, metrics: Mapping[str, float]) -> Table:
    recorded, would = (" as recorded", "Would-be actions") if _is_replay(about) else ("", "Actions")
    cells = {
        "Trials": (metrics["n_trials"], ".0f"),
        f"Error rate{recorded}": (metrics["error_rate"], ".1%"),
        "Mean RT, s": (metrics["mean_rt_s"], ".3f"),
        would: (metrics["n_actions"], ".0f"),
        "Actions per hour": (metrics["actions_per_h"], ".1f"),
        "Estimates available": (metrics["estimates_available"], ".1%"),
    }
    shown = list(cells.items())[0 if metrics["n_trials"] else 3 :]
    return [{name: "none" if math.isnan(value) else format(value, form) for name, (value, form) in shown}]


def _timeline(summary: SessionSummary, about: About, met: str) -> Section | None:
    if not summary.log.end_s:
        return None
    text = f"The estimate is what {about['estimator']} made of the signals."
    text += " The grey stretch is the baseline."
    text += " Dotted lines and ticks are marks." * bool(summary.marks)
    if summary.end_reason:
        text += f" The session ended because {summary.end_reason}."
    if summary.paused_s:
        paused = _span(summary.paused_s)
        text += f" Pauses took {paused}, which actions per hour and the share available leave out."
    baseline_s = summary.log.end_s if summary.baseline_s is None else summary.baseline_s
    marks_s = [mark.time_s for mark in summary.marks]
    figure = draw_timeline(
        {met: summary.timeline}, {met: summary.log}, about.get("state"), baseline_s, "errors", False, marks_s
    )
    return Section("The session", text, figure)


def _signals(summary: SessionSummary, envelopes: Envelopes) -> Section:
    end_s = summary.log.end_s
    figure = draw_signals(envelopes, summary.timeline, summary.baseline_s or end_s, end_s)
    text = "As they were read, from their lowest to their highest sample, with the estimate below them."
    return Section("The signals", text, figure)


def _problems(summary: SessionSummary) -> Section | None:
    rows = [{"Problem": problem} for problem in summary.problems]
    return Section("The check", "What was found before the baseline.", table=rows) if rows else None


def _unavailable(summary: SessionSummary) -> Section | None:
    rows = [
        {"Reason": reason, "Estimates": str(count), "Share": f"{count / summary.reasons.total():.1%}"}
        for reason, count in summary.reasons.most_common()
        if reason is not None
    ]
    return Section("Unavailable estimates", "After the baseline.", table=rows) if rows else None


def _losses(summary: SessionSummary) -> Section | None:
    rows = [
        {"Stream": loss.kind, "From, s": f"{loss.start_s:.1f}", "For, s": f"{loss.length_s:.1f}"}
        for loss in summary.losses
    ]
    totals = ", ".join(f"{kind} {_span(lost_s)}" for kind, lost_s in summary.lost_s.items() if lost_s)
    text = f"Stretches of {LOST_S:g} s or more without samples. In all: {totals}."
    text += " Only the first are listed." * (len(rows) >= MOST_ROWS)
    return Section("Lost streams", text, table=rows) if rows else None


def _marks(summary: SessionSummary) -> Section | None:
    rows = [
        {"Time, s": f"{mark.time_s:.1f}", "Mark": str(mark.details.get("text", ""))[:LONGEST_MARK]}
        for mark in summary.marks
    ]
    text = "The experimenter's notes, or the file's events."
    if summary.n_marks > len(rows):
        text += f" These are the first {len(rows)} of {summary.n_marks}; the file has all."
    return Section("Marks", text, table=rows) if rows else None


def _count(number: float, noun: str) -> str:
    return f"{number:.0f} {noun}{'' if number == 1 else 's'}"


def _span(length_s: float) -> str:
    return f"{length_s:.0f} s" if length_s < 120 else f"{length_s / 60:.1f} min"
