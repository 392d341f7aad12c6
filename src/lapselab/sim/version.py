"""The simulator's declared version."""

SIMULATOR_VERSION = 4
"""It rises with any change that moves what a seed gives: people, signals, trials or the controls' actions.

`lapselab compare` ranks together only runs of one version. tests/sim/test_version.py holds its output.

Versions 1 and 2 have the same people, and the same trials where no sensor is read. Their signals have the
same spectra, from other random numbers. Versions 3 and 4 each have other signals and other behaviour.
"""
