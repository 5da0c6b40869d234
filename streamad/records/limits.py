"""The stated limits. Each is well above real data; a record past one is refused, and no other."""

MAX_RECORD_BYTES = 16 * 2**20
"""One record as JSON. Full text of several MB exists; so do 15,000 authors with affiliations."""

MAX_ENTRY_BYTES = 4 * MAX_RECORD_BYTES
"""One entry of another format, decompressed. Markup makes it larger than its record.

Files are read entry by entry, so this is also the most that a compressed file can unfold at once.
"""

MAX_PAGE_BYTES = 256 * 2**20
"""What is read whole, decompressed: an OAI-PMH reply, a JSON API page, a BibTeX file, a
spreadsheet, a zip that is not a file of its own.

Real pages hold up to a few thousand records.
"""

MAX_CELLS = 20_000_000
"""Rows times columns of one sheet, which is held in memory with its empty cells."""

MAX_PACKING = 6
"""Layers of archives and compression around a file. A .tar.gz has two."""

MAX_AUTHORS = 50_000
"""The longest real author list has about 15,000 names."""

MAX_ID_CHARS = 1_024
"""An id is part of every key and event. Long OAI identifiers and URLs stay under 500."""

MAX_NAME_CHARS = 4_096
"""A name, e-mail or ORCID. Sources put a consortium's whole title, or an address, in one slot."""

MAX_FIELD_CHARS = 65_536
"""A title, venue, DOI, repository or language; one affiliation, keyword, reference or URL."""

MAX_ABSTRACT_CHARS = 2**20
"""Repositories sometimes paste a whole paper here. ``fulltext`` has only the record's limit."""

MAX_LIST_ITEMS = 100_000
"""Keywords, references, URLs or one author's affiliations. Large reviews cite about 10,000."""

MAX_NESTING = 100
"""Depth of JSON, unknown fields included. A record itself needs four levels."""

KEPT_BYTES = 65_536
"""How much of an entry that is too large is kept, so that it can be recognised."""
