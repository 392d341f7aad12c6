# The settings of every LSL sensor. With no name, type or source_id, it takes the usual type for its kind.
_target_: lapselab.sensors.lsl.LslDevice
name: null
type: null
source_id: null
labels: null  # names for all of the stream's channels, in place of its own
channels: null  # null takes those that look like the signal
unit: null  # in place of the stream's own: uV, V, uS, kOhm, mm, or a power of ten
rate_hz: null  # in place of the declared rate; for an irregular stream, the rate of the grid
optional: false  # true goes on without it if it is not there
wait_s: 10.0
