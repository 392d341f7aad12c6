"""Simulated people beside real ones."""
