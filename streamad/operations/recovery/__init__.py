"""Keeping the store in agreement with the topics, which are the durable record.

``audit`` is the entry. It reads the messages since the store's checkpoint into a ``history``, and
asks ``losses`` whether the store reflects them all. If it does not, ``repair`` puts back what was
published: it makes a ``plan`` for each record, and ``blocks`` applies those. ``saving`` sends the
topics whatever the store held before any worker ran on it.
"""
