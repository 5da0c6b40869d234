"""Where a harvest stands, kept in a small JSON file."""

from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from streamad.errors import StreamadError, UsageError
from streamad.formats.output import replacing

VERSION = 2


class Selection(msgspec.Struct, frozen=True):
    """What was asked for. ``start`` and ``until`` are OAI-PMH datestamps, or empty."""

    url: str
    set: str = ""
    start: str = ""
    until: str = ""


class SavedPoint(msgspec.Struct):
    """The state of one endpoint's harvest.

    ``since`` is where the current or next list begins, and ``token`` is the place in that list.

    ``began`` is the endpoint's clock at the list's first page, and ``newest`` the latest datestamp
    delivered. A list includes its ``from`` date, so ``known`` holds the fingerprints, by id, of the
    records that it will repeat; ``edge`` gathers those for the list after it.

    ``qualifies`` says, for each namespace of identifiers, whether the endpoint's place is put
    before them. Version 1 had only ``oai_dc``, and never did so.
    """

    selection: Selection
    version: int = VERSION
    since: str = ""
    token: str = ""
    began: str = ""
    newest: str = ""
    known: dict[str, str] = {}
    edge: dict[str, tuple[str, str]] = {}
    metadata_prefix: str = ""
    id_prefix: str = ""
    qualifies: dict[str, bool] = {}
    from_version_1: bool = False

    def started_over(self, selection: Selection) -> "SavedPoint":
        """A point at the list's beginning, which gives records the same format and ids."""
        return SavedPoint(
            selection,
            metadata_prefix=self.metadata_prefix,
            id_prefix=self.id_prefix,
            qualifies=self.qualifies,
            from_version_1=self.from_version_1,
        )


class _Versioned(msgspec.Struct):
    """The one field that every version of the file has."""

    version: int


def load(path: Path, selection: Selection) -> SavedPoint:
    """The saved point as far as it still holds for ``selection``, or else a new one."""
    try:
        point = _read(path)
    except FileNotFoundError:
        return SavedPoint(selection)
    saved = point.selection
    if (saved.url, saved.set) != (selection.url, selection.set):
        raise UsageError(f"{path} belongs to another endpoint or set; give each its own --state")
    if selection.start not in ("", saved.start):
        return point.started_over(selection)
    selection = replace(selection, start=saved.start)
    if selection.until != saved.until:
        return replace(point.started_over(selection), since=point.since, known=point.known)
    return point


def load_for_full_harvest(path: Path, selection: Selection) -> SavedPoint:
    """A new point that keeps only how the saved one, if it can be read, made its ids."""
    try:
        return replace(load(path, selection).started_over(selection), metadata_prefix="")
    except StreamadError:
        return SavedPoint(selection)


def all_in(folder: Path) -> list[SavedPoint]:
    """Every saved point in a folder that can be read."""
    points = []
    for path in sorted(folder.glob("*.state")):
        with suppress(StreamadError, OSError):
            points.append(_read(path))
    return points


def _read(path: Path) -> SavedPoint:
    stored = path.read_bytes()
    try:
        if msgspec.json.decode(stored, type=_Versioned).version > VERSION:
            raise StreamadError(f"{path} was saved by a newer streamad; upgrade, or use --full")
        point = msgspec.json.decode(stored, type=SavedPoint)
    except (msgspec.MsgspecError, ValueError):
        raise StreamadError(f"{path} is not a saved point; remove it, or name another") from None
    if point.version == 1:
        point = replace(point, version=VERSION, metadata_prefix="oai_dc", from_version_1=True)
    # A harvest that has found nothing yet is still free to choose its format.
    has_begun = point.since or point.token or point.newest or point.known
    return point if has_begun else replace(point, metadata_prefix="")


def save(path: Path, point: SavedPoint) -> None:
    """Write the point, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(str(path)) as file:
        file.write(msgspec.json.encode(point))
