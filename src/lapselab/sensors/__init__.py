"""Synthetic and replayed devices."""
