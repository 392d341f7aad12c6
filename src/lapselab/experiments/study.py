"""`lapselab run`: the same simulated people under a policy and under its controls."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal

from lapselab.core.flow import Action, Estimate, Item
from lapselab.core.protocols import TRUTH, Listener, Policy
from lapselab.core.seeds import Seeds
from lapselab.core.settings import settings
from lapselab.experiments.config import Common, Config, People, check_baseline
from lapselab.experiments.data import Request, Simulated
from lapselab.experiments.parallel import map_in_order
from lapselab.experiments.results import Results
from lapselab.experiments.training import collect_examples, fitted, needs_training
from lapselab.recordings.xdf import SessionWriter
from lapselab.sim.session import Log, simulate


@settings
class StudyOptions(Common):
    controls: tuple[Literal["none", "random"], ...]
    model: str | None
    n_training_operators: People
    save_sessions: bool


class Availability:
    """Counts the estimates after the baseline by why they were unavailable. None counts the good ones."""

    def __init__(self, baseline_s: float) -> None:
        self._baseline_s = baseline_s
        self.reasons: Counter[str | None] = Counter()

    def __call__(self, item: Item) -> None:
        if isinstance(item, Estimate) and item.time_s > self._baseline_s:
            self.reasons[item.unavailable] += 1


class Study:
    def __init__(self, config: Config) -> None:
        self.options = config.options(StudyOptions)
        self.config, self.names = config, config.names
        self.scenario = config.scenario(self.options.baseline_s)
        self.scenario.check()
        self.estimator, self.estimator_name, self.model_about = config.estimator()
        self.estimator.start(self.scenario.streams)
        check_baseline(self.estimator, self.scenario.baseline_end_s)
        self.policy: Policy = config.part("policy", Policy)
        self.policy_name = config.names["policy"]
        controls = self.options.controls if self.policy_name != "none" else ()
        self.arms = tuple(dict.fromkeys([self.policy_name, *controls]))
        self.trained_on = 0

    def execute(self, folder: Path) -> Results:
        from lapselab.experiments.study_report import report

        options = self.options
        if needs_training(self.estimator):
            self._train()
        sessions = folder / "sessions" if options.save_sessions else None
        if sessions:
            sessions.mkdir()
        work = partial(self._all_arms, sessions)
        done = map_in_order(work, range(options.n_operators), options.jobs, "Simulating operators")
        return report(self, [logs for logs, _ in done], sum((reasons for _, reasons in done), Counter()))

    def run_arm(
        self,
        operator: int,
        arm: str,
        listeners: Sequence[Listener] = (),
        record: Sequence[str] = (),
        given: Log | None = None,
    ) -> Log:
        """One session. `given` is the policy's own, which the random control copies."""
        seeds = Seeds(self.options.seed, operator)
        is_policy = arm == self.policy_name
        scripted: Sequence[Action] = ()
        if given and arm == "random":
            log = self._at_random_times(given, seeds)
            if not listeners:
                return log
            scripted = log.actions
        return simulate(
            self.scenario,
            seeds,
            self.estimator if is_policy or self.options.save_sessions else None,
            self.policy if is_policy else None,
            scripted=scripted,
            listeners=listeners,
            record=record,
        )

    def _train(self) -> None:
        options = self.options
        request = Request(
            self.scenario, options.target, options.n_training_operators, options.seed, "training"
        )
        examples = collect_examples(self.estimator, Simulated().sessions(request), options.jobs)
        self.estimator = fitted(self.estimator, examples, options.seed)
        self.trained_on = options.n_training_operators

    def _all_arms(self, sessions: Path | None, operator: int) -> tuple[dict[str, Log], Counter[str | None]]:
        logs: dict[str, Log] = {}
        availability = Availability(self.scenario.baseline_end_s)
        streams = [*self.scenario.streams, TRUTH] if sessions else []
        kinds = [stream.kind for stream in streams]
        for arm in self.arms:
            with ExitStack() as files:
                listeners: list[Listener] = [availability] if arm == self.policy_name else []
                if sessions:
                    path = sessions / f"operator-{operator:03d}_{Path(arm).name}.xdf"
                    about = {
                        "operator": operator,
                        "arm": arm,
                        "seed": self.options.seed,
                        "task": self.names["task"],
                    }
                    listeners.append(files.enter_context(SessionWriter(path, streams, about)))
                logs[arm] = self.run_arm(operator, arm, listeners, kinds, logs.get(self.policy_name))
        return logs, availability.reasons

    def _at_random_times(self, given: Log, seeds: Seeds) -> Log:
        """A self-paced task may end before the last action. All are then drawn within the shorter time."""
        end_s = min(given.end_s, self.scenario.task.duration_s or given.end_s)
        start_s = self.scenario.baseline_end_s
        shares = seeds.stream("random control").random(len(given.actions)).tolist()
        while True:
            scripted = [
                replace(action, time_s=start_s + share * (end_s - start_s))
                for share, action in zip(shares, given.actions, strict=True)
            ]
            log = simulate(self.scenario, seeds, scripted=scripted)
            if len(log.actions) == len(scripted) or log.end_s <= start_s:
                return log
            end_s = log.end_s
