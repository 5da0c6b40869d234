"""Mentions, blocks, edits, constraints, triggers and events. Nothing here does I/O."""
