"""Keeping each of the user's people with one author, by means of pins.

``stage`` is the entry. It reads the ``claims`` that records make, and has the people of changed
blocks reviewed. A ``review`` takes a ``survey`` of their blocks, finds their known papers or else a
``recognition`` by name, and ends in ``pinning``.
"""
