"""The `model-selection` method."""
