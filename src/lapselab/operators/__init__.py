"""Synthetic people: traits, hidden state, stressors, behaviour and physiology."""
