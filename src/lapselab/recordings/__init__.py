"""File readers, the session file and data sets."""
