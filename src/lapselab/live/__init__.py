"""A trial with a person: the loop on the wall clock, and its two pages."""
