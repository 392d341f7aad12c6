"""Policies: estimates in, actions out."""
