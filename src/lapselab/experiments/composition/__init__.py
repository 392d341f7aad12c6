"""The presets, composed by Hydra. No other part of the library uses it."""
