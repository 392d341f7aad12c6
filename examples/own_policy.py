"""Write a policy, check it, and set it against a timer with as many tones."""

import lapselab as ll


class AfterFiveAlarms(ll.Policy):
    """Sounds a tone whenever five estimates in a row were over the threshold."""

    def start(self, seeds):
        self.n_alarms = 0

    def react(self, item):
        if not isinstance(item, ll.Estimate):
            return []
        self.n_alarms = self.n_alarms + 1 if item.alarming else 0
        if self.n_alarms < 5:
            return []
        self.n_alarms = 0
        return [ll.Action(item.time_s, "tone")]


ll.check_policy(AfterFiveAlarms())
scenario = ll.load_scenario("task=driving", "task.duration_s=1800")
result = ll.run_study(scenario, ll.AlphaPower(), AfterFiveAlarms(), controls=["none", "timer"], curve=[])
print(result)
result.plot().savefig("own_policy.png")
