"""Matching a new mention: candidate retrieval, scoring and the decision."""
