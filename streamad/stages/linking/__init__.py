"""Linking: one author id for a person whose mentions lie in several blocks."""
