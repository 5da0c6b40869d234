"""Scoring and merging of many clusters at once, as arrays."""
