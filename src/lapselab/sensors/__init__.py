"""Synthetic, replayed and real devices."""
