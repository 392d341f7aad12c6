"""What an estimator and a policy would have made of a recording."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from lapselab.core.brief import Brief
from lapselab.core.errors import LapselabError
from lapselab.core.protocols import Estimator, Listener, Policy
from lapselab.core.settings import Positive, settings
from lapselab.core.text import warn
from lapselab.experiments.checks import check_baseline, check_forecasts, start_checked
from lapselab.experiments.config import Config, Seed
from lapselab.experiments.data.labelling import Labeller
from lapselab.experiments.evaluation.one_session import with_error_scores
from lapselab.experiments.presets import task_named
from lapselab.experiments.provenance import estimator_name, training_record_of
from lapselab.experiments.reporting.envelope import Envelopes
from lapselab.experiments.reporting.files import estimate_writer
from lapselab.experiments.reporting.plot_recording import MOST_CHANNELS
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.session_result import session_result
from lapselab.experiments.reporting.session_summary import SessionSummary
from lapselab.recordings.replay_source import Tape
from lapselab.recordings.session.writer import SessionWriter
from lapselab.sim.replay import play
from lapselab.sim.tasks.task import Task


@settings
class ReplayOptions:
    """None takes what was recorded."""

    seed: Seed | None = None
    baseline_s: Positive | None = None


class Replay:
    """Its constructor refuses bad input. A `task` says which actions are on offer, in place of the file's.

    With `for_errors`, the estimates are scored against the recording's trials, if it has any.
    """

    def __init__(
        self,
        tape: Tape,
        estimator: Estimator,
        policy: Policy,
        task: Task | None,
        options: ReplayOptions,
        config: Config,
        for_errors: bool = False,
    ) -> None:
        self.for_errors = for_errors
        self.tape, self.estimator, self.policy, self.config = tape, estimator, policy, config
        start_checked(self.estimator, tape.streams, tape.warnings)
        baseline_s = options.baseline_s or tape.baseline_s
        if baseline_s is None:
            raise LapselabError("The file does not say how long its baseline was. Add baseline_s=SECONDS.")
        # A session that really ended in its baseline still gets its report.
        if baseline_s >= tape.end.time_s and not (
            baseline_s == tape.baseline_s and "baseline_s" in tape.about
        ):
            raise LapselabError(
                f"baseline_s ({baseline_s:g}) must be shorter than the recording ({tape.end.time_s:g} s)."
            )
        check_baseline(self.estimator, baseline_s)
        self.baseline_s = baseline_s
        self.seeds = tape.seeds if options.seed is None else replace(tape.seeds, seed=options.seed)
        self.task_name = config.names.get("task") or tape.about.get("task", "monitor")
        self.brief = task.brief if task else self._recorded_brief()
        if tape.brief:
            self.brief = replace(self.brief, proactive=tape.brief.proactive)
        policy.adapt(self.brief)
        check_forecasts(policy, estimator)

    def run(self, folder: Path, save_session: bool) -> Result:
        """estimates.csv and the session go straight into `folder`, since a recording may last for days."""
        tape, summary = self.tape, SessionSummary(self.tape.streams)
        warn(tape.warnings)
        own = tape.about
        about = {
            "participant": own.get("participant", own.get("operator", "unknown")),
            "task": self.task_name,
            "estimator": estimator_name(self.estimator, self.config.names),
            "policy": self.config.names["policy"],
            "recorded_policy": own.get("policy", own.get("arm", "none")),
            "started": own.get("started"),
            "simulated": "the person and all signals" if "operator" in own else own.get("simulated"),
            "warnings": tape.warnings,
            "caveat": own.get("caveat", ""),
        }
        with ExitStack() as files:
            estimates = files.enter_context(
                (folder / "estimates.csv").open("w", encoding="utf-8", newline="")
            )
            envelopes = Envelopes(tape.streams, tape.end.time_s, MOST_CHANNELS)
            listeners: list[Listener] = [summary, envelopes, estimate_writer(estimates)]
            labeller = Labeller(self.estimator, self.baseline_s)
            listeners += [labeller] * self.for_errors
            if save_session:
                (folder / "sessions").mkdir()
                header = {key: about[key] for key in ("participant", "task", "estimator")} | {
                    "policy": about["recorded_policy"],
                    "replayed_policy": about["policy"],
                    "baseline_s": self.baseline_s,
                    "simulated": about["simulated"] or "",
                    "caveat": about["caveat"],
                }
                listeners.append(
                    files.enter_context(
                        SessionWriter(folder / "sessions" / "replay.xdf", tape.streams, header)
                    )
                )
            play(tape, self.estimator, self.policy, self.baseline_s, self.seeds, self.brief, listeners)
        summary.log.end_s = tape.end.time_s
        result = session_result(summary, about, self.config, envelopes)
        if not labeller.log.trials:
            return result
        known = training_record_of(self.estimator).get("fingerprints", ())
        seen = not set(known).isdisjoint(tape.fingerprints)
        return with_error_scores(result, labeller, str(about["estimator"]), seen)

    def _recorded_brief(self) -> Brief:
        if self.tape.brief:
            return self.tape.brief
        if task := task_named(self.task_name):
            return task.brief
        raise LapselabError(
            f"The file's task, {self.task_name!r}, is not one of ours. Name it with task=NAME and "
            "--config-dir, or take task=monitor, which offers every action."
        )
