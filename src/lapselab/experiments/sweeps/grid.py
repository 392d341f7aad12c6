"""A sweep's jobs, laid out by the settings that vary."""

from collections.abc import Mapping, Sequence

from scipy import stats

from lapselab.experiments.ranking import shown_metrics
from lapselab.experiments.stats import ALPHA, UNDEFINED, Interval, holm
from lapselab.experiments.sweeps.jobs import JobOutcome, Value, short_names


class Grid:
    """At least one of the `jobs` has results.

    `levels` has the values of each setting that varies, and `axis` is the numeric one with the most, if any.
    `series` groups the jobs by all the other settings, in the order of the axis.
    """

    def __init__(self, jobs: Sequence[JobOutcome]) -> None:
        self.jobs, self.finished = jobs, [one for one in jobs if one.results]
        self.results = [one.results for one in jobs if one.results]
        every = {key: list(dict.fromkeys(one.values[key] for one in jobs)) for key in jobs[0].values}
        self.levels = {key: own for key, own in every.items() if len(own) > 1}
        self.names = short_names(list(self.levels))
        # A seed is a name, although it is written as a number.
        numeric = [
            key
            for key, own in self.levels.items()
            if key != "seed" and not any(isinstance(one, str) for one in own)
        ]
        self.levels |= {key: sorted(self.levels[key]) for key in numeric}
        self.axis = axis = max(numeric, key=lambda key: len(self.levels[key]), default=None)
        self.series: dict[str, list[JobOutcome]] = {}
        for job in sorted(jobs, key=lambda one: one.values[axis]) if axis else jobs:
            self.series.setdefault(self.label(job, without=self.axis), []).append(job)
        self.command = str(self.results[0]["command"])
        self.metrics = shown_metrics(
            self.command, list(dict.fromkeys(key for one in jobs for key in one.metrics))
        )
        self.measures = list(dict.fromkeys(key for one in jobs for key in one.physiology))
        self.reference = next(one for own in self.series.values() for one in own if one.results)
        self._by_values = {self._place(one.values): one for one in jobs}

    def label(self, job: JobOutcome, without: str | None = None) -> str:
        return " ".join(f"{short}={job.values[key]}" for key, short in self.names.items() if key != without)

    def at(self, values: Mapping[str, Value]) -> JobOutcome:
        return self._by_values[self._place(values)]

    def change(self, job: JobOutcome, key: str, measure: str) -> Interval:
        """From the first value of that setting, with all others as they are."""
        first = self.at({**job.values, key: self.levels[key][0]})
        return UNDEFINED if job.values == first.values else job.change_from(first, measure)

    def clear_changes(self, first: JobOutcome, last: JobOutcome) -> dict[str, float]:
        """The measures of physiology that differ by a paired t-test, with Holm's correction among them."""
        changes = {name: (last.people(name) - first.people(name)).dropna() for name in self.measures}
        changes = {name: own for name, own in changes.items() if own.std() > 1e-9}
        adjusted = holm([stats.ttest_1samp(own, 0).pvalue for own in changes.values()])
        return {
            name: own.mean() for (name, own), p in zip(changes.items(), adjusted, strict=True) if p < ALPHA
        }

    def _place(self, values: Mapping[str, Value]) -> tuple[Value, ...]:
        return tuple(values[key] for key in self.levels)
