"""One reader for each kind of file. Each says what the file says, as `Contents`, and interprets nothing."""
