# What every command shares.
out: outputs/${oc.env:LAPSELAB_STAMP,DATE_TIME}  # a sweep's jobs use out/0, out/1, ...
overwrite: false  # a sweep skips its finished jobs either way
mlflow_experiment: ${oc.env:MLFLOW_EXPERIMENT_NAME,lapselab}  # where the runs are tracked

hydra:
  run:
    dir: .
  sweep:
    dir: ${oc.env:LAPSELAB_SWEEP_DIR,.}
    subdir: .
  output_subdir: null
  job:
    chdir: false
