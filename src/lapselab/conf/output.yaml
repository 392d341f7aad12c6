# What every command shares.
out: outputs/${oc.env:LAPSELAB_STAMP,DATE_TIME}  # a sweep's jobs use out/0, out/1, ...
overwrite: false  # a sweep skips its finished jobs either way

hydra:
  run:
    dir: .
  sweep:
    dir: ${out}
    subdir: ${hydra.job.num}
  output_subdir: null
  job:
    chdir: false
  help:
    template: |
      lapselab ${hydra.job.config_name} [-m] [--config-dir DIR] [GROUP=OPTION ...] [SETTING=VALUE ...]

      -m sweeps over values that are separated by commas. --config-dir adds your own options.

      Groups:
      $APP_CONFIG_GROUPS

      Settings:
      $CONFIG
