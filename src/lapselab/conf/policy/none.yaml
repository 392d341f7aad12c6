_target_: lapselab.interventions.none.NoPolicy
