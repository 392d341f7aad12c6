"""Headless Chromium takes part in live sessions. Every step waits for the page, so none depends on speed."""

import math
import queue
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from matplotlib.image import imsave
from playwright.sync_api import expect, sync_playwright
from support import QUIET_CHROMIUM, Heard

import lapselab as ll
from lapselab import Action, Block, Driving, Estimate, Event, Policy, Stroop, Typing
from lapselab.core.flow import Stream, Trial
from lapselab.live.pages import Pages
from lapselab.live.session import LiveSession
from lapselab.live.status import SensorStatus, Status
from lapselab.sim.tasks.matb import SUBTASKS
from lapselab.sim.tasks.monitor import Monitor

pytestmark = pytest.mark.slow

HOSTILE = "<img src=x onerror=alert(1)></script>"
KEYS = {"red": "ArrowLeft", "green": "ArrowDown", "blue": "ArrowRight"}
STEERING = {"left": "ArrowRight", "right": "ArrowLeft"}
LISTEN_IN = """
window.played = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (when) {
  played.push([this.frequency.value, this.context]);
  start.call(this, when);
};
"""


class Obedient(Policy):
    def react(self, item):
        return [item.details["action"]] if isinstance(item, Event) and item.name == "do" else []


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("needs Chromium: playwright install chromium")
        expect.set_options(timeout=30_000)
        yield playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)


class Lab:
    """One trial's server, session and tabs."""

    def __init__(self, browser, stack):
        self.stack, self.context = stack, stack.enter_context(browser.new_context())
        self.heard, self.markers, self.requests, self.complaints = Heard(), queue.SimpleQueue(), [], []
        self.context.add_init_script(LISTEN_IN)
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.context.on("weberror", lambda error: self.complaints.append(str(error.error)))
        self.context.on("console", lambda said: "Security" in said.text and self.complaints.append(said.text))

    def serve(self, task, text="P1"):
        self.pages = self.stack.enter_context(Pages(task, text, text))
        return self.pages

    def run(self, task, autostart=True):
        """Returns the participant's tab, past the instructions."""
        self.start(task, self.serve(task), autostart)
        return self.sit(self.open(self.pages.participant_url))

    def start(self, task, pages, autostart=True):
        def markers():
            return [self.markers.get() for _ in range(self.markers.qsize())]

        session = LiveSession(task, 0.1, [], None, Obedient(), pages, markers=markers)
        thread = self.stack.enter_context(ThreadPoolExecutor(1))
        self.running = thread.submit(lambda: session.check(autostart) and session.run([self.heard]))
        self.stack.callback(session.stop, "the test is over")

    def open(self, url):
        page = self.context.new_page()
        page.goto(url)
        return page

    def sit(self, page):
        page.locator("#go-on").wait_for()
        page.keyboard.press("Space")
        page.locator("#go-on").wait_for(state="hidden")
        return page

    def act(self, *arguments):
        self.until(lambda: self.events("baseline_end"))
        n_before = len(self.heard.of(Action))
        self.markers.put(Event(time.perf_counter(), "do", {"action": Action(0.0, *arguments)}))
        self.until(lambda: len(self.heard.of(Action)) > n_before)

    def until(self, condition):
        end_s = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < end_s
            time.sleep(0.01)

    def events(self, name):
        return [event for event in self.heard.of(Event) if event.name == name]

    def finish(self, page):
        expect(page.locator("#notice-heading")).to_have_text("Finished")
        self.running.result(30)
        return self.heard.of(Trial)


@pytest.fixture
def lab(browser, monkeypatch):
    monkeypatch.setattr("lapselab.live.seat.SILENT_S", 60)
    monkeypatch.setattr("lapselab.live.screen.FRESH_S", 60)
    monkeypatch.setattr("lapselab.sim.tasks.driving.GAP_S", (0.3, 0.4))
    monkeypatch.setattr("lapselab.sim.tasks.stroop.FEEDBACK_S", 0.2)
    with ExitStack() as stack:
        yield (lab := Lab(browser, stack))
    assert lab.complaints == []
    assert {urlsplit(url).netloc for url in lab.requests} == {urlsplit(lab.pages.participant_url).netloc}


def question(lab, page, index):
    """The word and its ink, read from the screen."""
    lab.until(lambda: any(event.details["index"] == index for event in lab.events("stimulus")))
    # The page may still show the question before, or one that was withdrawn.
    page.wait_for_function(
        "showing => document.body.dataset.showing == showing", arg=len(lab.events("stimulus"))
    )
    word = page.locator("#word")
    colour = word.evaluate("word => getComputedStyle(word).color.match(/\\d+/g).map(Number)")
    return word.inner_text().lower(), list(KEYS)[np.argmax(colour)]


def test_stroop(lab):
    page, seen = lab.run(Stroop(timers_s=(None,), n_questions=2)), []
    for index in range(4):
        word, ink = question(lab, page, index)
        seen.append((word, ink))
        page.keyboard.press("x")
        page.wait_for_timeout(300 if index == 1 else 0)
        if index < 2:
            # The second is a repeat of a held key. The third question is answered by reading the word.
            page.evaluate(
                "key => dispatchEvent(new KeyboardEvent('keydown', {key, repeat: true}))", KEYS[ink]
            )
            assert len(lab.heard.of(Trial)) == index
        page.keyboard.press(KEYS[word if index == 2 else ink])
    trials = lab.finish(page)
    assert [(one.stimulus.text, one.stimulus.answer) for one in trials] == seen
    assert [word == ink for word, ink in seen] == [True, True, False, False]
    assert [one.outcome for one in trials] == ["correct", "correct", "wrong", "correct"]
    assert trials[1].rt_s >= 0.3 and all(0 < one.rt_s < 30 for one in trials)


def test_the_recorded_time_runs_from_the_frame_to_the_key(lab):
    page = lab.run(Stroop(timers_s=(None,), n_questions=1), autostart=False)
    page.evaluate("""() => {
      window.times = [];
      const word = document.getElementById("word");
      const note = () => word.className.startsWith("ink") && times.push(document.timeline.currentTime);
      new MutationObserver(note).observe(word, { childList: true });
      addEventListener("keydown", (event) => times.push(event.timeStamp));
      // The news of each key comes late.
      const send = fetch;
      window.fetch = (...all) => new Promise((go) => setTimeout(go, 200)).then(() => send(...all));
    }""")
    page.keyboard.press("ArrowLeft")
    lab.context.request.post(f"{lab.pages.experimenter_url}command", data={"name": "start"})
    page.keyboard.press(KEYS[question(lab, page, 0)[1]])
    lab.until(lambda: lab.heard.of(Trial))
    _, frame_ms, key_ms, *_ = page.evaluate("times")
    assert lab.heard.of(Trial)[0].rt_s == pytest.approx((key_ms - frame_ms) / 1000, abs=0.001)


def test_the_page_reports_a_time_out(lab, monkeypatch):
    monkeypatch.setattr("lapselab.live.keyboard.Keyboard.slack_s", 600)
    trials = lab.finish(lab.run(Stroop(timers_s=(0.2,), n_questions=1)))
    assert [(one.outcome, math.isnan(one.rt_s)) for one in trials] == [("timeout", True)] * 2


def test_a_reload_and_a_second_tab_neither_double_nor_lose_a_trial(lab):
    first = lab.run(Stroop(timers_s=(None,), n_questions=1))
    shown = question(lab, first, 0)
    first.reload()
    lab.until(lambda: lab.events("paused"))
    lab.sit(first)
    lab.until(lambda: len(lab.events("stimulus")) == 2)
    assert question(lab, first, 0) == shown
    second = lab.sit(lab.open(lab.pages.participant_url))
    first.locator("#taken").wait_for()
    lab.until(lambda: len(lab.events("stimulus")) == 3)
    for index in range(2):
        _, ink = question(lab, second, index)
        first.keyboard.press(KEYS["red" if ink != "red" else "blue"])
        second.keyboard.press(KEYS[ink])
    assert [(one.stimulus.index, one.outcome) for one in lab.finish(second)] == [
        (0, "correct"),
        (1, "correct"),
    ]
    second.close()
    lab.until(lambda: not lab.pages.participant_ready)


def test_trials_wait_while_another_window_has_the_keyboard(lab):
    page = lab.run(Stroop(timers_s=(None,), n_questions=1))
    shown, dashboard = question(lab, page, 0), lab.open(lab.pages.experimenter_url)
    page.evaluate("() => { document.hasFocus = () => false }")
    page.locator("#unfocused").wait_for()
    expect(dashboard.locator("#participant")).to_have_text("Window not in front")
    lab.until(lambda: lab.events("withdrawn"))
    page.evaluate("delete document.hasFocus")
    lab.until(lambda: len(lab.events("stimulus")) == 2)
    assert (question(lab, page, 0), lab.events("paused")) == (shown, [])


def test_lane_keeping(lab):
    page, sides = lab.run(Driving(lapse_ratio=1.2)), []
    for index in range(2):
        lab.until(lambda n=index: len(lab.events("stimulus")) > n)
        page.wait_for_function("showing => document.body.dataset.showing == showing", arg=index + 1)
        car = page.locator("#car").bounding_box()
        sides.append("left" if car["x"] + car["width"] / 2 < page.viewport_size["width"] / 2 else "right")
        page.keyboard.press(f"Arrow{sides[-1].title()}")
        if index:
            page.wait_for_timeout(1300 * lab.heard.of(Trial)[0].rt_s)
            lab.until(lambda: lab.events("lapse"))
        page.keyboard.press(STEERING[sides[-1]])
    lab.until(lambda: len(lab.heard.of(Trial)) == 2)
    alert, late = lab.heard.of(Trial)
    assert [alert.stimulus.condition, late.stimulus.condition] == sides
    assert (alert.outcome, late.outcome) == ("correct", "lapse")
    assert 0 < 1.2 * alert.rt_s < late.rt_s


def test_supervision_holds_a_tone_back_until_the_takeover_is_done(lab):
    page = lab.run(ll.Supervision(shortest_gap_s=0.3, longest_gap_s=0.4))
    page.wait_for_function("() => document.body.dataset.showing == 1")
    lab.markers.put(Event(time.perf_counter(), "do", {"action": Action(0.0, "tone")}))
    lab.until(lambda: lab.events("do"))
    assert not lab.heard.of(Action)
    for key in STEERING.values():
        page.keyboard.press(key)
    page.wait_for_function("() => played.length > 0")
    assert lab.heard.of(Action)[0].time_s == pytest.approx(lab.events("response")[0].time_s)


def test_typing(lab):
    page = lab.run(Typing(n_sentences=1, n_characters=40))
    page.locator(".caret").wait_for()
    text = page.locator("#line").text_content()
    page.keyboard.type(text[:3] + ("x" if text[3] != "x" else "y"), delay=50)
    page.locator(".slip").wait_for()
    page.keyboard.press("Backspace")
    # No answer comes back until all the rest has been typed.
    page.evaluate("""() => {
      const [send, typed] = [fetch, new Promise((go) => (window.release = go))];
      window.fetch = (...all) => typed.then(() => send(all[0], { ...all[1], signal: null }));
    }""")
    page.keyboard.type(text[3:])
    page.evaluate("release()")
    trials = lab.finish(page)
    assert "".join(one.stimulus.answer for one in trials) == text
    assert [one.stimulus.index for one in trials if one.error] == [3]
    assert all(one.rt_s >= 0.045 for one in trials[1:4]) and all(0 <= one.rt_s < 30 for one in trials)
    assert page.evaluate("played.map(([hz]) => hz)")[-2:] == [440, 660]


def showing(page, number):
    page.wait_for_function("showing => document.body.dataset.showing == showing", arg=number)


def test_the_vigilance_test(lab, monkeypatch):
    monkeypatch.setattr("lapselab.sim.tasks.pvt.GAP_S", (0.4, 0.5))
    page, counted_ms = lab.run(ll.Pvt()), []
    page.evaluate("""() => {
      const said = document.querySelector(".said");
      window.told = new Set();
      new MutationObserver(() => told.add(said.textContent)).observe(said, { childList: true });
    }""")
    for number, wait_ms in enumerate((150, 600), 1):
        showing(page, number)
        page.wait_for_function("ms => document.querySelector('.counter').textContent > ms", arg=wait_ms)
        counted_ms.append(int(page.locator(".counter").text_content()))
        page.keyboard.press("Space")
    showing(page, 3)
    trials = lab.heard.of(Trial)
    assert all(1000 * one.rt_s >= ms for one, ms in zip(trials, counted_ms, strict=True))
    assert [one.outcome for one in trials] == ["lapse" if trials[0].rt_s > 0.5 else "correct", "lapse"]
    told_ms = [int(text.removesuffix(" ms")) for text in page.evaluate("[...told]") if text]
    assert told_ms[-1] == pytest.approx(1000 * trials[1].rt_s, abs=0.51)


def test_flanker(lab, monkeypatch):
    monkeypatch.setattr("lapselab.sim.tasks.flanker.GAP_S", (0.1, 0.2))
    page, seen = lab.run(ll.Flanker(n_blocks=2, n_trials=4, rest_s=0.2, deadline_s=60)), []
    for number in range(1, 9):
        showing(page, number)
        turns = page.locator(".arrow").evaluate_all("all => all.map((one) => getComputedStyle(one).rotate)")
        outer, _, middle, *_ = ("left" if "180" in turn else "right" for turn in turns)
        seen.append((middle, "congruent" if outer == middle else "incongruent"))
        page.keyboard.press(f"Arrow{(middle if number <= 4 else outer).title()}")
    trials = lab.finish(page)
    assert [(one.stimulus.answer, one.stimulus.condition) for one in trials] == seen
    assert [one.error for one in trials] == [False] * 4 + [kind == "incongruent" for _, kind in seen[4:]]


def called_for(panel):
    """The key that a person would press, from what the panel shows."""
    call, name = panel.locator(".stimulus .visual").last, panel.get_attribute("data-subtask")
    if name == "communications":
        return "y" if "504" in call.text_content() else "n"
    left, right = {"monitoring": "12", "resources": "ab", "tracking": ("ArrowRight", "ArrowLeft")}[name]
    return (
        left
        if call.bounding_box()["x"] - panel.bounding_box()["x"] < panel.bounding_box()["width"] / 2
        else right
    )


def test_matb(lab, monkeypatch):
    calls = ["monitoring", "tracking", "communications", "resources", "resources"]
    monkeypatch.setattr(ll.Matb, "_calls", lambda *_: [(0.0, name) for name in calls])
    subtasks = {name: one._replace(deadline_s=600) for name, one in SUBTASKS.items()}
    monkeypatch.setattr("lapselab.sim.tasks.matb.SUBTASKS", subtasks)
    page = lab.run(ll.Matb(block_s=600, automated=("tracking",), automation_reliability=1))
    panels = {name: page.locator(f"[data-subtask={name}]") for name in calls}
    expect(panels["resources"].locator(".status")).to_have_text("1 more waiting")
    expect(page.locator(".automated h2")).to_have_text(["Tracking"])
    page.keyboard.press("ArrowLeft")
    for name in ("resources", "communications", "resources", "monitoring"):
        key, shown = called_for(panels[name]), panels[name].get_attribute("data-showing")
        page.keyboard.press({"y": "n", "n": "y"}.get(key, key))
        expect(panels[name]).not_to_have_attribute("data-showing", shown)
    assert [(one.stimulus.index, one.outcome) for one in lab.heard.of(Trial)] == [
        (1, "automated"),
        (3, "correct"),
        (2, "wrong"),
        (4, "correct"),
        (0, "correct"),
    ]
    lab.act("automate", "resources")
    expect(page.locator(".automated h2")).to_have_text(["Tracking", "Resources"])
    lab.act("hand_back", "resources")
    expect(page.locator(".automated h2")).to_have_text(["Tracking"])


def test_a_table_task(lab, tmp_path):
    for name in ("<b>cat #1.png", "private.png"):
        imsave(tmp_path / name, np.eye(7))
    (tmp_path / "trials.csv").write_text(
        "stimulus,shape,key,deadline_s,shown_s,instruction\n"
        f"{HOSTILE},,f,,,{HOSTILE}\n"
        "<b>cat #1.png,,space,,,\n"
        "stop,,none,0.3,,\n"
        "stop,,none,60,,\n"
        ",circle,left,,0.05,\n"
    )
    page = lab.run(ll.TableTask(path=tmp_path / "trials.csv", shuffle=False, gap_s=(0.1, 0.1)))
    showing(page, 1)
    assert page.locator(".text").text_content() == page.locator("#steps p").last.text_content() == HOSTILE
    assert page.locator("img").count() == 0
    page.keyboard.press("F")
    showing(page, 2)
    assert page.locator("img").evaluate("picture => picture.naturalWidth") == 7
    (fetched,) = {url for url in lab.requests if "/pictures/" in url}
    assert lab.context.request.get(fetched).body() == (tmp_path / "<b>cat #1.png").read_bytes()
    for name in ("pictures/private.png", "private.png", "trials.csv", "pictures/..%2Ftrials.csv"):
        assert lab.context.request.get(lab.pages.participant_url + name).status == 404
    page.keyboard.press("f")
    showing(page, 4)
    page.keyboard.press("Space")
    showing(page, 5)
    page.locator(".circle").wait_for(state="hidden")
    page.keyboard.press("ArrowLeft")
    assert [(one.outcome, math.isnan(one.rt_s)) for one in lab.finish(page)] == [
        ("correct", False),
        ("wrong", False),
        ("correct", True),
        ("wrong", False),
        ("correct", False),
    ]


def test_a_task_that_says_nothing_of_its_page_still_has_one(lab):
    class Plain(ll.TrialTask):
        def script(self, stage):
            yield from stage.trial(ll.Stimulus(0, "steer", "left"))
            yield from stage.trial(ll.Stimulus(1, "colour", "teal", ("pink",)))

    page = lab.run(Plain())
    for number, (word, keys, key) in enumerate(
        [("left", "←left", "ArrowLeft"), ("teal", "1pink2teal", "2")], 1
    ):
        showing(page, number)
        assert [page.locator(one).text_content() for one in (".text", "#task-keys")] == [word, keys]
        page.keyboard.press(key)
    assert [one.outcome for one in lab.finish(page)] == ["correct", "correct"]


def test_actions_reach_the_person(lab):
    page = lab.run(Stroop(timers_s=(600,), automation_reliability=1))
    _, ink = question(lab, page, 0)
    lab.act("tone")
    page.wait_for_function("() => played[0]?.[1].state == 'running'")
    page.evaluate("""() => {
      const warning = document.getElementById("warning");
      const note = () => (window.warned ||= warning.checkVisibility());
      new MutationObserver(note).observe(warning, { attributes: true });
    }""")
    lab.act("visual")
    page.wait_for_function("() => window.warned")
    lab.act("more_time", "", 600)
    lab.act("confirm", "", 600)
    expect(page.locator("#aids")).to_have_text("You have more time")
    page.keyboard.press(KEYS[ink])
    page.keyboard.press(key := KEYS[question(lab, page, 1)[1]])
    expect(page.locator("#hint")).to_contain_text("again to confirm")
    lab.act("automate", "answering")
    page.keyboard.press(key)
    expect(page.locator("#word")).to_have_text("Answered for you")
    lab.act("break", "", 600)
    expect(page.locator("#countdown")).to_contain_text("9:")
    confirmed = lab.heard.of(Trial)[1]
    assert (confirmed.outcome, confirmed.stimulus.deadline_s) == ("correct", 900)
    assert page.evaluate("played.map(([hz]) => hz)") == [1750]


def test_one_pair_of_pages_serves_sessions_in_turn(lab):
    page = lab.run(Typing(n_sentences=1, n_characters=1))
    lab.pages.more_to_come = True
    dashboard = lab.open(lab.pages.experimenter_url)
    page.evaluate("""() => {
      const source = new EventSource("events?tab=0000000000000000");
      window.told = "";
      for (const name of ["setup", "update"]) source.addEventListener(name, (event) => (told += event.data));
    }""")
    page.keyboard.type(page.locator(".caret").text_content())
    expect(page.locator("#notice-text")).to_contain_text("Another will follow")
    expect(dashboard.locator("#trials")).to_have_text("1 of 1")
    lab.running.result(30)
    lab.context.request.post(f"{lab.pages.experimenter_url}command", data={"name": "stop"})

    lab.pages.begin(task := Stroop(timers_s=(None,), n_questions=1), "sham arm")
    lab.pages.more_to_come, lab.heard = False, Heard()
    lab.pages(Event(0.0, "decision", {"action": "tone", "delivered": False, "chance": 0.5}))
    lab.start(task, lab.pages)
    expect(dashboard.locator("#title")).to_have_text("sham arm")
    expect(dashboard.locator("#trials")).to_have_text("0 of 2")
    expect(dashboard.locator("#log")).to_contain_text("decision: tone withheld")
    expect(page.locator("#notice-text")).to_contain_text("press Enter")
    page.keyboard.press("Space")
    page.keyboard.press("Enter")
    expect(page.locator("#heading")).to_have_text("Name the colour of the ink")
    assert not lab.pages.participant_ready
    lab.sit(page)
    for index in range(2):
        page.keyboard.press(KEYS[question(lab, page, index)[1]])
    assert [one.outcome for one in lab.finish(page)] == ["correct", "correct"]
    told = page.evaluate("told")
    assert "of the ink" in told and not any(word in told for word in ("sham", "decision", "withheld"))


def test_the_experimenter_runs_the_trial(lab):
    person = lab.run(Monitor(), autostart=False)
    page = lab.open(lab.pages.experimenter_url)
    expect(page.locator("#participant")).to_have_text("Ready")
    for button, step in (("#start", "Running"), ("#pause", "Paused"), ("#resume", "Running")):
        page.click(button)
        expect(page.locator("#step")).to_have_text(step)
    page.fill("#mark-text", HOSTILE)
    page.press("#mark-text", "Enter")
    expect(page.locator("#log")).to_contain_text(f"mark: {HOSTILE}")
    for button in ("#stop", "#go-on", "#mark"):
        page.click(button)
    lab.until(lambda: len(lab.events("mark")) == 2)
    for button in ("#stop", "#stop-now"):
        page.click(button)
    lab.finish(person)
    expect(page.locator("#step")).to_have_text("Finished")
    assert lab.events("mark")[0].details == {"text": HOSTILE}


def test_hostile_text_stays_text_and_a_reload_restores_the_view(lab):
    pages, eeg = lab.serve(Monitor(), HOSTILE), Stream("eeg", (HOSTILE, "constructor"), 256.0)
    sensors = [
        SensorStatus(eeg, HOSTILE, False, 250.0, {HOSTILE: HOSTILE}),
        SensorStatus(Stream("eda", ("GSR",), 52.0), HOSTILE, True),
    ]
    pages.show(Status("running", 10.0, 1.0, 60.0, sensors, [HOSTILE]))
    for start_s in (0.0, 6.0):
        pages(Block(eeg, start_s, np.sin(np.arange(2048.0)).reshape(2, -1)))
    for item in (Event(1.0, HOSTILE), Action(2.0, "tone"), Estimate(9.0, unavailable=HOSTILE)):
        pages(item)
    person, page = lab.open(pages.participant_url), lab.open(pages.experimenter_url)
    expect(person.locator("#code")).to_contain_text(HOSTILE)
    page.reload()
    for where in ("#title", "#code", "#problems", "#log", "#verdict", ".source", ".rows b", ".rows span"):
        expect(page.locator(where).first).to_contain_text(HOSTILE)
    assert (person.locator("img").count(), page.locator("img").count()) == (0, 1)
    expect(page.locator(".sensor").first).to_contain_text("measured 250.0")
    expect(page.locator(".sensor .badge")).to_have_text("LOST")
    inked = """(canvas, share) => {
      const column = canvas.getContext("2d").getImageData(share * canvas.width, 0, 3, canvas.height);
      return column.data.some((value) => value > 0);
    }"""
    assert [page.locator("canvas").first.evaluate(inked, at) for at in (0.25, 0.55, 0.85)] == [
        True,
        False,
        True,
    ]
    pages(Estimate(10.0, 0.8, 0.6))
    expect(page.locator("#estimate")).to_have_text("0.80Above the threshold of 0.60")
