"""Finding the one item of a batch that raises or kills the process, and setting it aside."""
