_target_: escalation.Escalation
steps: [visual, tone, break]
patience_s: 10.0  # for a step to work, after its end
calm_s: 30.0  # without an alarm, before it starts again at the first step
