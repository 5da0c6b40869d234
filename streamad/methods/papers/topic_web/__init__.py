"""The `topic-web` method."""
