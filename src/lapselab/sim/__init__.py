"""The SimPy loop, and the tasks that run in it."""
