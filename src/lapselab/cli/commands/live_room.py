"""What the sessions of a live command share: the connected devices, the pages, and how each is recorded."""

import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from lapselab.cli.config import JobConfig, Output
from lapselab.cli.tracking import tracked
from lapselab.core.errors import LapselabError
from lapselab.core.flow import Event, Kind, Target
from lapselab.core.protocols import Listener, LiveDevice
from lapselab.core.seeds import Seeds
from lapselab.core.settings import Positive, settings
from lapselab.core.text import printable
from lapselab.experiments.action_effects import Randomisation
from lapselab.experiments.designs.arm import Arm
from lapselab.experiments.metrics import session_measures
from lapselab.experiments.provenance import estimator_name, training_record_of
from lapselab.experiments.reporting.files import LIVE_PREFIX
from lapselab.experiments.reporting.result import Result
from lapselab.experiments.reporting.session_result import session_result
from lapselab.experiments.reporting.session_summary import END, SessionSummary
from lapselab.live.feeds import Feed
from lapselab.live.pages import Pages
from lapselab.live.session import LiveSession
from lapselab.recordings.session.writer import SessionWriter
from lapselab.sensors.lsl import LslDevice
from lapselab.sensors.markers import LslMarkers


@settings
class LiveOptions(Output, Randomisation):
    design: str | None
    participant: Annotated[str, Field(min_length=1, max_length=100, coerce_numbers_to_str=True)]
    seed: Annotated[int, Field(ge=0)]
    baseline_s: Positive | None
    proactive: bool | None
    population: str | None
    target: Target | None
    model: str | None
    autostart: bool | None
    simulated_answers: bool
    host: str
    port: Annotated[int, Field(ge=0, le=65535)]
    outlets: bool | None
    upload_signals: bool


def check_options(options: LiveOptions, arm: Arm) -> None:
    if options.overwrite:
        raise LapselabError(
            "A live trial never replaces anything. Leave out overwrite, and choose a new out."
        )
    if _markers_of(arm) and arm.scenario.task.has_trials:
        raise LapselabError("Markers would mix with this task's own events. Use them with task=monitor.")


def _markers_of(arm: Arm) -> Any:
    return arm.config.part("markers", object) if arm.config.settings.get("markers") else None


class Recorded(NamedTuple):
    """A session. It was `stopped` before its task's end, or broken off by a `failure`, or neither."""

    result: Result
    measures: Mapping[str, float]
    n_decisions: int
    stopped: bool
    failure: Exception | None


class Room:
    """It connects the real devices of `arm` once. They and the pages last until `opened` is closed.

    `autostart` holds unless the user has set that option.
    """

    def __init__(self, options: LiveOptions, arm: Arm, opened: ExitStack, autostart: bool) -> None:
        self._options, self._opened, self._markers = options, opened, _markers_of(arm)
        self._autostart = autostart if options.autostart is None else options.autostart
        self._real: dict[Kind, Feed] = {}
        for device in (one for one in arm.devices if isinstance(one, LiveDevice)):
            if sensor := device.connect():
                self._real[device.kind] = _announced(Feed(opened.enter_context(closing(sensor))))
            else:
                tell(f"No {device.kind} sensor was found, so none is recorded.")
        self._poll_markers = (
            opened.enter_context(closing(self._markers.connect())).poll if self._markers else tuple
        )
        self._pages: Pages | None = None
        self._session: LiveSession | None = None
        self._outlets = self._open_outlets(arm)

    def record(self, arm: Arm, config: JobConfig, seeds: Seeds, more_to_come: bool = False) -> Recorded:
        """Check, and run one session into `config.out` itself, since a recording must outlive any failure."""
        sessions = config.out / "sessions"
        sessions.mkdir(parents=True)  # It fails if another trial has just taken this folder.
        with ExitStack() as opened:
            opened.callback(_remove_if_empty, sessions)
            session = self._session = self._prepared(arm, seeds)
            session.pages.more_to_come = more_to_come
            opened.enter_context(_stopping_on_signals(session.stop))
            if not session.check(self._autostart):
                raise LapselabError("The trial was called off before it began. Nothing was recorded.")
            about, streams = self._about(arm, session), [feed.stream for feed in session.feeds]
            path, summary = sessions / _file_name(self._options.participant), SessionSummary(streams)
            writer = opened.enter_context(SessionWriter(path, streams, about, session.loop_s))
            # An arm's name is in its path, and the participant may be able to see this terminal.
            where = config.out.parent if self._options.design else path
            tell(f"Recording to {where}. Ctrl-C ends the trial and writes its report.")
            failure = None
            try:
                session.run([writer, summary, *self._outlets], lambda: writer.failure)
            except BaseException as error:
                tell(
                    f"The trial broke off. What came before is in {path}, and lapselab replay reports on it."
                )
                if not isinstance(error, Exception):
                    raise
                failure = error
                summary(Event(session.loop_s(), END, {"reason": f"of a failure ({error!r})"}))
        if writer.failure and not failure:
            failure = LapselabError(f"The trial was stopped. {writer.failure} What came before is in {path}.")
        result = session_result(summary, about, config)
        if failure:
            answer = f"The trial broke off early. {result.report.answer}"
            result = replace(result, report=replace(result.report, answer=answer))
        details = {**result.details, "sources": about["sources"], "simulated": about["simulated"]}
        share = result.metrics.get("estimates_available", 0.0)
        available = {"estimates_available": share} if arm.policy.reads_estimates else {}
        return Recorded(
            replace(result, metrics={**result.metrics, "overruns": session.overruns}, details=details),
            session_measures(summary.log, session.baseline_s, max(summary.work_s, 1.0)) | available,
            len(summary.log.decisions),
            session.stop_reason is not None,
            failure,
        )

    def _prepared(self, arm: Arm, seeds: Seeds) -> LiveSession:
        options, scenario, names = self._options, arm.scenario, arm.config.names
        simulates = scenario.devices or options.simulated_answers
        body = scenario.operator.create(seeds, scenario.stressors) if simulates else None
        feeds = [
            self._real[one.kind] if isinstance(one, LiveDevice) else _announced(Feed(one.open(body, seeds)))
            for one in arm.devices
            if not isinstance(one, LiveDevice) or one.kind in self._real
        ]
        if arm.estimator:
            arm.estimator.start([feed.stream for feed in feeds])
        title = ", ".join([names["task"], _estimator_name(arm), names["policy"]])
        if self._pages:
            self._pages.begin(scenario.task, title)
        else:
            pages = Pages(scenario.task, options.participant, title, options.host, options.port)
            self._pages = self._opened.enter_context(pages)
            tell(f"Participant:  {pages.participant_url}\nExperimenter: {pages.experimenter_url}")
        return LiveSession(
            scenario.task,
            scenario.baseline_end_s,
            feeds,
            arm.estimator,
            arm.policy,
            self._pages,
            seeds,
            body,
            options.simulated_answers,
            self._poll_markers,
            training_record_of(arm.estimator).get("signals", {}) if arm.estimator else {},
            tell,
            scenario.brief,
        )

    def _open_outlets(self, arm: Arm) -> list[Listener]:
        """LSL announces its streams to the network, so by default they go out only where it is in use."""
        in_use = any(isinstance(one, LslDevice | LslMarkers) for one in (*arm.devices, self._markers))
        if not (in_use if self._options.outlets is None else self._options.outlets):
            return []
        from lapselab.live.outlets import Outlets

        outlets = Outlets(self._options.participant, lambda: self._session.zero_s if self._session else 0.0)
        return [self._opened.enter_context(outlets)]

    def _about(self, arm: Arm, session: LiveSession) -> dict[str, Any]:
        names, seeds = arm.config.names, session.seeds
        simulated = [feed.stream.kind for feed in session.feeds if feed.rehearses]
        return {
            "participant": self._options.participant,
            "task": names["task"],
            "baseline_s": session.baseline_s,
            "estimator": _estimator_name(arm),
            "policy": names["policy"],
            "seed": seeds.seed,
            "day": seeds.day,
            "brief": arm.scenario.brief,
            "cohort": seeds.cohort,
            "started": time.strftime("%Y-%m-%dT%H:%M:%S%z"),
            "sources": "; ".join(f"{feed.stream.kind}: {feed.source}" for feed in session.feeds),
            "simulated": ", ".join(simulated + ["answers"] * self._options.simulated_answers),
            "caveat": self._markers.caveat if isinstance(self._markers, LslMarkers) else "",
        }


def _estimator_name(arm: Arm) -> str:
    return estimator_name(arm.estimator, arm.config.names) if arm.estimator else "no estimator"


def _announced(feed: Feed) -> Feed:
    stream = feed.stream
    tell(f"{stream.kind}: {feed.source}, {stream.rate_hz:g} Hz, {' '.join(stream.channels)}")
    return feed


def track(result: Result, config: JobConfig, failure: Exception | None) -> None:
    try:
        with tracked(config) as run:
            assert run
            run.log(result, upload_signals=config.settings["upload_signals"])
            if failure:
                raise failure  # This marks the run as failed.
    except Exception as error:  # MLflow lets through the errors of whichever database or server it uses.
        if error is not failure:
            where = config.out.parent if config.settings["design"] else config.out
            message = f"lapselab: the trial is saved in {where}, but is not tracked: {error}"
            print(printable(message), file=sys.stderr)


@contextmanager
def _stopping_on_signals(stop: Callable[[str], None]) -> Iterator[None]:
    """The first Ctrl-C ends the session in order. A second one is the usual interrupt."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {number: signal.getsignal(number) for number in numbers}

    def handle(number: int, frame: object) -> None:
        signal.signal(number, before[number])
        stop("it was interrupted")

    for number in numbers:
        if before[number] is not signal.SIG_IGN or number == signal.SIGINT:  # nohup is to be respected.
            signal.signal(number, handle)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _file_name(participant: str) -> str:
    code = re.sub(r"[^\w-]+", "_", participant)[:40]
    return f"{LIVE_PREFIX}{code}_{time.strftime('%Y-%m-%d_%H-%M-%S')}.xdf"


def _remove_if_empty(folder: Path) -> None:
    if not any(folder.iterdir()):
        folder.rmdir()


def tell(text: str) -> None:
    """A device chooses its own name, which must not steer the terminal. A closed one must not end a trial."""
    with suppress(OSError):
        print("".join(one if one.isprintable() or one == "\n" else "?" for one in text), flush=True)
