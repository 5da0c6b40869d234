"""The `core` method."""
