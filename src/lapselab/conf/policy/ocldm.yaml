_target_: lapselab.interventions.ocldm.Ocldm
release_db: 3.0  # the tone repeats until the evidence is this far below its level at the alarm
repeat_s: 4.0
share: 1.0  # of alarms that get the tone; Wang et al. 2014 warned on 0.5
