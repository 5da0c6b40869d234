"""Curators' corrections. Each pins or bars mentions, which no rebuild, update or model overrides.

The events of a correction wait in the outbox, from where the workers send them within seconds.
"""

from streamad.curation.answers import answer
from streamad.curation.corrections import assign, confirm, merge, reject
from streamad.curation.people import set_name
from streamad.curation.undoing import undo

__all__ = ["answer", "assign", "confirm", "merge", "reject", "set_name", "undo"]
