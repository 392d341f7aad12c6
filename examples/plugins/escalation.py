"""A policy of your own: a visual warning, then a tone if the risk stays high, and then a break.

lapselab run --config-dir examples/plugins task=driving policy=escalation
"""

import math

import lapselab


class Escalation(lapselab.Policy):
    """Gives each step `patience_s` to work. After `calm_s` without an alarm it starts over."""

    def __init__(self, steps=("visual", "tone", "break"), patience_s=10.0, calm_s=30.0):
        self.steps, self.patience_s, self.calm_s = steps, patience_s, calm_s

    def adapt(self, brief):
        # The task knows how long its breaks are, and refuses an action that it does not offer.
        self.ladder = [brief.action(name) for name in self.steps]
        self.remedy = self.ladder[0]  # The control `always` repeats this.

    def start(self, seeds):
        self.step, self.next_s, self.last_alarm_s = 0, -math.inf, -math.inf

    def react(self, item):
        # An unavailable estimate is never alarming, so without a signal this stays silent.
        if not isinstance(item, lapselab.Estimate) or not item.alarming:
            return []
        if item.time_s - self.last_alarm_s > self.calm_s:
            self.step = 0
        self.last_alarm_s = item.time_s
        if item.time_s < self.next_s:
            return []
        action = self.ladder[self.step]
        self.step = (self.step + 1) % len(self.ladder)
        self.next_s = item.time_s + action.duration_s + self.patience_s
        return [action]


if __name__ == "__main__":
    lapselab.check_policy(Escalation())
    print("Escalation keeps every promise.")
