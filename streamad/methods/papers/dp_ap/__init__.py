"""The `dp-ap` method."""
