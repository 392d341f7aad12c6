_target_: lapselab.interventions.reactive.Reactive
action: null  # null takes the task's usual one, here and below
subtask: null
duration_s: null
share: 1.0  # of errors; Wang et al. 2014 warned on 0.5
