# The settings of every synthetic device. Amplitudes are in the signal's unit: µV, µS or mm.
_target_: lapselab.sensors.synthetic.SyntheticDevice
gain_db: 0.0
gain_sd_db: 0.0  # between sessions
channel_sd_db: 0.0  # between channels
channel_gains_db: {}  # lasting differences, by name
artifact_gain: 1.0  # below 1 for cleaned EEG
reference_gain: 1.0  # how active the reference site is
highpass_hz: null
lowpass_hz: null
lowpass_order: 4
notch_hz: null
noise_rms: 0.0
step: 0.0  # of the converter
limit: null  # where it saturates
dropout: 0.0  # share of time that the device loses in ordinary use
faults:
  hum: 0.0
  mains_hz: 50.0
  loose_channel: null
  loose_from_s: 0.0
  loose_rms: 150.0
  lost_packets: 0.0  # share
  packet_samples: 8
  delay_s: 0.0
  drift_ppm: 0.0
  dead_from_s: null
  dead_for_s: null  # null: it never returns
