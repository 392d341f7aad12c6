"""`check_task`: the promises that every task must keep, to be simulated and to be run live."""

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from lapselab.core.errors import unknown_name
from lapselab.core.flow import Action, Estimate, HiddenState, Item, Phase, Target, Trial
from lapselab.core.seeds import Seeds
from lapselab.operators.models import Continuous
from lapselab.sim.estimator_checks import CheckFailed, global_chance
from lapselab.sim.policy_checks import failing_as, require, sent_to_worker
from lapselab.sim.session import Scenario, simulate
from lapselab.sim.tasks.presentation import read_picture
from lapselab.sim.tasks.task import Task

MOST_ITEMS = 200_000
ACTION_SPACING_S = 3.0


def check_task(task: Task) -> None:
    """Test that a task keeps the rules on which studies and live sessions rely, on a few simulated sessions.

    The script must end, take its random numbers from `stage.seeds`, keep nothing of an earlier session, and
    reach a worker process unchanged. Its trials need indices of their own and a block with some demand, and
    one must follow the baseline. It must cope with each action that it offers. Its presentation must have a
    key for each choice, a panel for each subtask if it has panels, and a file for each picture.

    Parameters
    ----------
    task : Task
        The task to test. It is not changed.

    Raises
    ------
    CheckFailed
        An AssertionError that names the broken rule.
    """
    if not isinstance(task, Task):
        raise CheckFailed(f"The task fails: {task!r} is not an instance of a subclass of Task.")
    try:
        _check(task)
    except CheckFailed as failure:
        raise CheckFailed(f"The task fails: {failure}") from failure.__cause__


def _check(task: Task) -> None:
    with failing_as("it cannot be copied"):
        used, fresh = copy.deepcopy(task), copy.deepcopy(task)
    with failing_as("its attributes are not valid"):
        for what, value, valid in (("target", task.target, Target), ("state", task.state, HiddenState)):
            if value not in get_args(valid):
                raise unknown_name(what, value, get_args(valid))
        for action in task.brief.offered:
            task.brief.check(action)

    # This comes first because libraries draw from the global generators when they are imported.
    items = _play(used)
    before, again = global_chance(), _play(fresh)
    require(global_chance() == before, "it draws from a global generator, not from stage.seeds")
    require(repr(again) == repr(items), "it is not repeatable: its draws are not from stage.seeds")
    require(repr(_play(used)) == repr(items), "it keeps something of an earlier session")
    sent = sent_to_worker(task)
    require(repr(_play(sent)) == repr(items), "it runs otherwise once pickled for a worker process")

    trials = [item for item in items if isinstance(item, Trial)]
    require(task.has_trials or not trials, "it has trials, so it must be a subclass of TrialTask")
    require(
        not task.has_trials or any(trial.onset_s >= task.usual_baseline_s for trial in trials),
        f"it has no trial after its baseline of {task.usual_baseline_s:g} s. Write `yield from` before "
        "stage.wait and stage.trial",
    )
    actions = [
        replace(action, time_s=task.usual_baseline_s + ACTION_SPACING_S * number)
        for number, action in enumerate(task.brief.offered, 1)
    ]
    for session in (items, _play(copy.deepcopy(task), actions, seed=1)):
        _check_trials(task, session)


def _check_trials(task: Task, items: Sequence[Item]) -> None:
    trials = [item for item in items if isinstance(item, Trial)]
    working = {item.name for item in items if isinstance(item, Phase) and item.demand}
    for index, count in Counter(trial.stimulus.index for trial in trials).most_common(1):
        require(count == 1, f"{count} trials have the index {index}, so they share their random numbers")
    for trial in trials:
        stimulus, which = trial.stimulus, f"trial {trial.stimulus.index}"
        require(trial.block in working, f"{which} is in a rest. Give stage.begin a demand above 0")
        require(stimulus.answer not in stimulus.wrong_answers, f"{which} lists its answer as a wrong one")
        require(0 <= stimulus.conflict <= 1, f"the conflict of {which} is not from 0 to 1")
    if any(action.name == "automate" for action in task.brief.offered) and trials:
        idle = set(task.brief.subtasks) - {trial.stimulus.subtask for trial in trials}
        require(idle != set(task.brief.subtasks), "it offers automate, but no stimulus is of its subtasks")
    with failing_as("it cannot be run live"):
        presentation = task.presentation
        for path in presentation.pictures.values():
            read_picture(path)
        for trial in trials:
            presentation.keys_for(trial.stimulus)


def _play(task: Task, actions: Sequence[Action] = (), seed: int = 0) -> list[Item]:
    items: list[Item] = []

    def keep(item: Item) -> None:
        require(len(items) < MOST_ITEMS, "its script does not end. Give it a duration_s")
        if not isinstance(item, Estimate):
            items.append(item)

    with failing_as("its script goes wrong" + " under the actions that it offers" * bool(actions)):
        simulate(
            Scenario(task, Continuous()), Seeds(seed, cohort="check"), scripted=actions, listeners=[keep]
        )
    return items
