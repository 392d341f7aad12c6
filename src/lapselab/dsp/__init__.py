"""Causal windows, spectra and noise, on plain arrays."""
