"""What flows through the loop, the protocols of its parts, seeds and errors."""
