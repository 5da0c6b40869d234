"""The `context` method."""
