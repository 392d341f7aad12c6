"""Estimators: signals in, estimates out."""
