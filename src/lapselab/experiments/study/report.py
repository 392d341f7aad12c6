"""A study's report."""

from lapselab.experiments.reporting.action_effects import effect_sections
from lapselab.experiments.reporting.page import Report
from lapselab.experiments.study import sections, sentences
from lapselab.experiments.study.findings import Findings
from lapselab.experiments.study.methods import Example, Methods
from lapselab.experiments.study.physiology import Physiology


def report(found: Findings, physiology: Physiology | None, methods: Methods, example: Example) -> Report:
    errors = methods.errors
    parts = [
        sections.in_short(found),
        sections.by_arm(found, errors),
        sections.prevention_and_rescue(found, errors, methods.proactive),
        *effect_sections({found.policy: found.effect} if found.effect else {}, found.next_trials),
        sections.physiology(physiology) if physiology else None,
        sections.costs(found),
        sections.curve(found, errors, methods.curve_setting),
        sections.harmed(found, errors),
        sections.live_trial(found),
        sections.sensors(found, errors) if methods.steers else None,
        sections.timeline(example, methods, found.baseline_s),
    ]
    names = [methods.task, *[methods.estimator] * methods.reads_estimates, found.policy]
    return Report(
        title=f"lapselab run: {', '.join(names)}",
        answer=sentences.warning(methods)
        + sentences.answer(found, errors)
        + sentences.credit(found, methods),
        basis=sentences.basis(methods, found),
        summary=sentences.summary(found, errors),
        sections=[part for part in parts if part],
    )
