"""The tasks. Each is a script that runs on a Stage."""
