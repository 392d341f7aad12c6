"""An evaluation's report."""

from collections.abc import Mapping

from lapselab.experiments.evaluation.added_value import AddedValue
from lapselab.experiments.evaluation.methods import Methods
from lapselab.experiments.evaluation.plots import (
    draw_added_value,
    draw_calibration,
    draw_confusion,
    draw_people,
    draw_roc,
)
from lapselab.experiments.evaluation.scoring import (
    ALARMS,
    SMOOTHED,
    Scores,
)
from lapselab.experiments.evaluation.windows import LONGEST_ALARM_S
from lapselab.experiments.ranking import HEADLINE
from lapselab.experiments.reporting.data_sections import data_sections
from lapselab.experiments.reporting.page import Report, Section, Table
from lapselab.experiments.stats import Interval
from lapselab.sim.version import SIMULATOR_VERSION


def report(scores: Scores, added: AddedValue | str, methods: Methods) -> Report:
    data = methods.data
    return Report(
        title=f"lapselab evaluate: {methods.estimator} on {data.name}",
        answer=f"{warning(methods)}{methods.estimator} {methods.ability} in "
        f"{data.head_count(scores.n_people)} with a balanced accuracy of "
        f"{scores.intervals['balanced_accuracy'].text('.2f')}, where chance is "
        f"{scores.chance['balanced_accuracy']:.2f}.{_verdict(added)}",
        basis=_basis(scores, methods),
        summary=_table(HEADLINE, scores.intervals, scores.chance),
        sections=_added_sections(added, methods) + data_sections(data) + _sections(scores, methods),
    )


def warning(methods: Methods) -> str:
    return f"Not a fair score: {_split(methods)}. " if methods.seen or methods.options.shuffle_labels else ""


def caption(methods: Methods) -> str:
    """For the group in which the run is ranked."""
    version = f", simulator version {SIMULATOR_VERSION}" if methods.simulation else ""
    split = "saved models" if methods.model_data else _split(methods)
    return f"{methods.data.name}{version}: {methods.ability}, on {_unit(methods)}; {split}"


def _verdict(added: AddedValue | str) -> str:
    if isinstance(added, str):
        return ""
    alone, gain = added.intervals["behaviour_auc"], added.intervals["added_auc"]
    text = (
        f" Earlier responses alone give an AUC of {alone.mean:.2f}, and physiology adds {gain.text('+.3f')}"
    )
    # A control that happens to fall below chance is beaten by noise.
    shown = gain.low > 0 and added.intervals["combined_auc"].low > 0.5
    return f"{text}." if shown else f"{text}: no gain is shown."


def _added_sections(added: AddedValue | str, methods: Methods) -> list[Section]:
    title, name = "What physiology adds", methods.estimator
    if isinstance(added, str):
        return [Section(title, f"behaviour could not be scored on these trials. {added}")] if added else []
    text = "behaviour knows only the earlier responses and the time, and is scored on the same trials, with "
    text += {"person": "people", "day": "days", "block": "stretches"}[methods.options.split] + " held out. "
    if methods.reads_responses:
        text += (
            f"{name} reads the responses itself. Any difference in how it does so counts here too, and "
            '"estimator.modalities=[behaviour]" shows that part.'
        )
    else:
        text += f"The log-odds of {name} are added to its own, with nothing fitted."
    if methods.detects:
        text += " behaviour is not told the trial's own reaction time, which the signals may show."
    rows = [
        {"AUC": label, "Mean (95% interval)": added.intervals[key].text(spec)}
        for key, label, spec in (
            ("behaviour_auc", "Responses alone", ".3f"),
            ("combined_auc", "Responses and physiology", ".3f"),
            ("added_auc", "Difference, paired by person", "+.3f"),
        )
    ]
    figure = draw_added_value(added.people, added.intervals["added_auc"])
    return [Section(title, text, figure, rows, in_terminal=True)]


def _split(methods: Methods) -> str:
    whom = {"all": "", "tuning": "the two thirds for tuning, ", "fresh": "the third kept out of tuning, "}
    return whom[methods.options.subset] + _held_out(methods)


def _held_out(methods: Methods) -> str:
    options, n_folds = methods.options, methods.n_folds
    if methods.seen:
        return f"the model was trained on {len(methods.seen)} of these people"
    if methods.model_data:
        return f"a saved model, trained on {methods.model_data}"
    if not methods.trains:
        return "a fixed rule, with no training"
    held_out = {
        "person": "after training on the others"
        if options.subset == "fresh"
        else f"people held out, in {n_folds} folds",
        "day": f"days held out, in {n_folds} folds, so each person is also in the training data",
        "block": f"stretches held out, in {n_folds} folds with gaps of {options.gap_s:g} s, "
        "so each session is also in the training data",
    }[options.split]
    return f"{held_out}, with the training labels shuffled" if options.shuffle_labels else held_out


def _unit(methods: Methods) -> str:
    return "trials" if methods.for_errors else f"separate {methods.window_s:g} s windows"


def _basis(scores: Scores, methods: Methods) -> str:
    data, windows = methods.data, scores.windows
    text = (
        f"{data.name}: {_split(methods)}. Each session's first {data.baseline_s:g} s are calibration; "
        f"{len(windows):,} {_unit(methods)} after it are scored. Scores are means over people, with 95% "
        "intervals."
    )
    if n_left_out := len(scores.people) - scores.n_people:
        text += f" {n_left_out} more lacked one of the classes, and count only in the Brier score."
    if scores.available < 1:
        text += (
            f" {1 - scores.available:.1%} had no estimate and count as guesses (most often: "
            f"{windows.unavailable[windows.risk.isna()].mode()[0]})."
        )
    if methods.reads_responses and not methods.for_errors:
        text += (
            " This estimator also uses earlier responses and the time, which in a fixed protocol tells the "
            "block."
        )
    return f"{text} {data.caveat}"


def _table(
    titles: Mapping[str, str], intervals: Mapping[str, Interval], chance: Mapping[str, float]
) -> Table:
    return [
        {
            "Score": title,
            "Mean (95% interval)": intervals[name].text(".3f" if intervals[name].mean < 10 else ".0f"),
        }
        | ({"Chance": f"{chance[name]:.3f}"} if chance else {})
        for name, title in titles.items()
        if name in intervals
    ]


def _sections(scores: Scores, methods: Methods) -> list[Section]:
    windows, intervals, update_ms = scores.windows, scores.intervals, scores.update_ms
    if methods.for_errors:
        text = (
            f"An alarm is an unbroken run of estimates over the threshold, of at most {LONGEST_ALARM_S:g} "
            "s. It is false if no error falls under it."
        )
        extra = Section("Alarms", text, table=_table(ALARMS, intervals, {}))
    else:
        text = (
            f"Each window with the estimates of the {methods.options.smoothing_s:g} s before it. These share "
            "their data and react late, so they are not comparable with the headline scores."
        )
        extra = Section("Smoothed", text, table=_table(SMOOTHED, intervals, {}))
    return [
        Section(
            "Each person",
            "The black line is chance, and the blue band the 95% interval of the mean. A lower Brier score "
            "is better.",
            draw_people(scores.people, intervals, scores.chance),
        ),
        Section(
            "ROC curve",
            "Grey lines are people, and the blue one is their mean, under which lies the AUC.",
            draw_roc(scores.roc_curves, scores.class_names),
        ),
        Section(
            "Confusion matrix",
            "What was decided for each true class, as a mean over people. The diagonal's mean is the "
            "balanced accuracy"
            + ", before missing estimates count as guesses" * (scores.available < 1)
            + ".",
            draw_confusion(scores.confusion),
        ),
        Section(
            "Calibration",
            "Estimates in ten groups of equal size. On the diagonal, a stated risk comes true as often as "
            "it says.",
            draw_calibration(windows.dropna(subset="risk"), scores.class_names),
        ),
        *([extra] if extra.table else []),
        Section(
            "Time per update",
            f"{update_ms[0]:.2f} ms at the median and {update_ms[1]:.2f} ms at the 99th percentile, on the "
            "machine that ran this.",
        ),
    ]
