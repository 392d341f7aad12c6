"""One simulated operator under a policy and under each control."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from lapselab.core.flow import HIGH_STATE, Action, Block, Estimate, HiddenState, Item, Kind
from lapselab.core.protocols import TRUTH, Estimator, Listener, Policy
from lapselab.core.seeds import Seeds
from lapselab.recordings.xdf import SessionWriter
from lapselab.sim import controls
from lapselab.sim.session import Log, Scenario, simulate

YOKED = ("random", "oracle")


@dataclass
class Watch:
    """What only the simulation can tell about a session, after the baseline.

    `reasons` counts estimates by why they were unavailable, and None the good ones. `needless` holds the
    times of actions that came while the hidden state was low. `covered` counts intervals by whether they
    held that state, and `widths` is their summed width.
    `signal_s` is how much each sensor delivered to an estimator.
    """

    state: HiddenState
    baseline_s: float
    reasons: Counter[str | None] = field(default_factory=Counter)
    needless: set[float] = field(default_factory=set)
    covered: Counter[bool] = field(default_factory=Counter)
    widths: float = 0.0
    signal_s: dict[Kind, float] = field(default_factory=dict)
    _level: float = 0.0
    _peak: float = 0.0

    def __call__(self, item: Item) -> None:
        if isinstance(item, Block) and item.stream.kind == "truth":
            levels = item.samples[TRUTH.channels.index(self.state)]
            self._level, self._peak = float(levels[-1]), float(levels.max())
        elif isinstance(item, Block):
            after_s = max(0.0, item.end_s - max(item.start_s, self.baseline_s))
            self.signal_s[item.stream.kind] = self.signal_s.get(item.stream.kind, 0.0) + after_s
        elif isinstance(item, Action) and self._peak <= HIGH_STATE:
            self.needless.add(item.time_s)
        elif isinstance(item, Estimate) and item.time_s > self.baseline_s:
            self.reasons[item.unavailable] += 1
            if item.interval:
                self.covered[item.interval[0] <= self._level <= item.interval[1]] += 1
                self.widths += item.interval[1] - item.interval[0]


@dataclass
class Operated:
    """One operator's sessions. All but `other_day` have the same luck.

    `curves` holds, by arm and multiple, the sessions at other rates of action.
    `other_day` holds controls on a day with other luck, as a real trial would have them.
    """

    logs: dict[str, Log] = field(default_factory=dict)
    watches: dict[str, Watch] = field(default_factory=dict)
    curves: dict[tuple[str, float], Log] = field(default_factory=dict)
    other_day: dict[str, Log] = field(default_factory=dict)


@dataclass(frozen=True)
class Arms:
    """`names` starts with the policy's. `variants` is that policy at each multiple of one of its settings."""

    scenario: Scenario
    estimator: Estimator
    policy: Policy
    names: Sequence[str]
    seed: int = 0
    multiples: Sequence[float] = ()
    variants: Mapping[float, Policy] = field(default_factory=dict)
    sessions: Path | None = None
    about: Mapping[str, object] = field(default_factory=dict)

    def run_all(self, operator: int) -> Operated:
        done, seeds, scenario = Operated(), Seeds(self.seed, operator), self.scenario
        for arm in self.names:
            watch = done.watches[arm] = Watch(scenario.task.state, scenario.baseline_end_s)
            with self._writers(operator, arm) as writers:
                kinds = [stream.kind for stream in scenario.streams if writers]
                given = done.logs.get(self.names[0])
                done.logs[arm] = self.run(seeds, arm, given, [watch, *writers], [*kinds, "truth"])
        given = done.logs[self.names[0]]
        for arm in self.names[1:]:
            for multiple in self.multiples if arm in YOKED else ():
                done.curves[arm, multiple] = self.run(seeds, arm, given, multiple=multiple)
            if arm in ("none", "random"):
                done.other_day[arm] = self.run(replace(seeds, day=1), arm, given)
        for multiple, policy in self.variants.items():
            done.curves[self.names[0], multiple] = simulate(scenario, seeds, self.estimator, policy)
        return done

    def run(
        self,
        seeds: Seeds,
        arm: str,
        given: Log | None = None,
        listeners: Sequence[Listener] = (),
        record: Sequence[str] = (),
        multiple: float = 1.0,
    ) -> Log:
        """One session. `given` is the policy's own, whose actions the yoked controls copy."""
        scenario = self.scenario
        if arm in (self.names[0], "unsteered"):
            estimator = self.estimator if arm == self.names[0] else self.estimator.unsteered()
            # Making signals takes most of the time. Under no policy they are what the run is for.
            read = self.policy.reads_estimates or len(record) > 1 or arm == "none"
            return simulate(
                scenario, seeds, estimator if read else None, self.policy, listeners=listeners, record=record
            )
        if arm == "always":
            always = controls.Always(self.policy.remedy or scenario.task.brief.action())
            return controls.on_the_truth(scenario, seeds, always, listeners, record)
        script: Sequence[Action] = ()
        if given and arm in YOKED:
            actions = controls.scaled(controls.episodes(given), multiple, seeds)
            if arm == "oracle":
                oracle = controls.oracle_for(scenario, seeds, actions, given.work_s)
                return controls.on_the_truth(scenario, seeds, oracle, listeners, record)
            script, log = controls.at_random_times(scenario, seeds, actions, given.work_s)
            if not listeners:
                return log
        # A saved session shows what would have been estimated, so it has every sensor on.
        shown = self.estimator.unsteered() if self.sessions and len(record) > 1 else None
        return simulate(
            scenario, seeds, shown, scripted=script, at_work=True, listeners=listeners, record=record
        )

    @contextmanager
    def _writers(self, operator: int, arm: str) -> Iterator[list[Listener]]:
        if not self.sessions:
            yield []
            return
        path = self.sessions / f"operator-{operator:03d}_{Path(arm).name}.xdf"
        about = {"operator": operator, "arm": arm, "seed": self.seed, **self.about}
        about |= {"baseline_s": self.scenario.baseline_end_s, "brief": self.scenario.task.brief}
        with SessionWriter(path, [*self.scenario.streams, TRUTH], about) as writer:
            yield [writer]
