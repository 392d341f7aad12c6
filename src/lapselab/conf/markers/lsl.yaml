# Another program's LSL markers. The lists make task events of them; * is a wildcard.
_target_: lapselab.sensors.markers.LslMarkers
name: null
type: Markers
source_id: null
stimulus: []
correct: []
error: []
lapse: []
limit_s: null  # the time that the task allows for a response
