"""Write a Simon task, check it, and simulate people who do it."""

import lapselab as ll

LOCATE = ll.Skill("locate", motor_s=0.25, decision_s=0.2, margin=2.0)


@ll.settings
class Simon(ll.TrialTask):
    n_trials: int = 120

    @property
    def presentation(self):
        steps = ["Press F for a red circle and J for a blue one, wherever it appears."]
        return ll.Presentation("Name the colour", steps, {"f": "red", "j": "blue"}, feedback="outcome")

    def script(self, stage):
        stage.begin("baseline")
        yield from stage.wait(stage.baseline_s)
        stage.begin("colours", demand=0.4, monotony=0.3)
        for index in range(self.n_trials):
            rng = stage.seeds.stream("trial", index)
            colour, other = rng.permutation(["red", "blue"]).tolist()
            x = rng.choice([-0.4, 0.4])
            is_opposite = (x < 0) != (colour == "red")
            stimulus = ll.Stimulus(
                index,
                LOCATE,
                answer=colour,
                wrong_answers=(other,),
                condition="on the other side" if is_opposite else "on the key's side",
                conflict=float(is_opposite),
                deadline_s=2.0,
                shown=(ll.Shape("circle", colour, x=x),),
            )
            yield from stage.wait(1.0)
            yield from stage.trial(stimulus)


ll.check_task(Simon())
scenario = ll.Scenario(Simon(), ll.Continuous())
result = ll.run_study(scenario, ll.Behaviour(), ll.NoPolicy(), controls=[], n_operators=12)
print(result)

medians = result.trials.query("error == 0").pivot_table("rt_s", "condition", "operator", "median")
axes = medians.plot(legend=False, marker="o", color="#0072b2", figsize=(5, 3.2), xticks=[0, 1])
axes.set(title="12 simulated people", xlabel="Where the circle appears", ylabel="Median reaction time, s")
axes.figure.savefig("own_task.png", bbox_inches="tight")
