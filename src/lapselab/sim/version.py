"""The simulator's declared version."""

SIMULATOR_VERSION = 4
"""It rises with any change that moves what a seed gives: people, signals, trials or the controls' actions.

`lapselab compare` ranks together only runs of one version. tests/sim/test_version.py holds its output.
"""
