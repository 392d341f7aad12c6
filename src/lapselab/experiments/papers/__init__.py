"""The five papers: their experiments on simulated people, and their numbers beside ours."""
