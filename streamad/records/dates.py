"""Years and timestamps from the ways that sources spell them."""

import re
from datetime import UTC, datetime, timedelta

_YEAR = re.compile(r"(?<![0-9])(1[0-9]{3}|2[01][0-9]{2})(?:[01][0-9][0-3][0-9])?(?![0-9])")
_PARTS = re.compile(r"(\d{1,4})[-/. ]+(\d{1,2})(?:[-/. ]+(\d{1,4}))?\.?(?:[T ,]+(\d.*))?")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_ZONES = {"UTC", "GMT", "Z"}


def find_year(text: str) -> int | None:
    """The first four-digit year in ``text``, whatever the order of day and month."""
    found = _YEAR.search(text)
    return int(found[1]) if found else None


def timestamp(value: str | float) -> str:
    """The moment as ``YYYY-MM-DDTHH:MM:SS.ffffffZ``. A time without a zone is UTC.

    Raises ValueError with a phrase that says what is wrong, and does not quote the value.
    """
    try:
        moment = _from_text(value.strip()) if isinstance(value, str) else _from_number(value)
        if moment.tzinfo:
            moment = moment.astimezone(UTC).replace(tzinfo=None)
    except _AmbiguousError:
        raise ValueError("could be day/month or month/day") from None
    except (ValueError, ArithmeticError):
        raise ValueError("is not a date") from None
    return moment.isoformat(timespec="microseconds") + "Z"


def just_after(moment: str) -> str:
    """The next timestamp after one that ``timestamp`` made."""
    naive = min(datetime.fromisoformat(moment[:-1]), datetime.max - _TICK)
    return (naive + _TICK).isoformat(timespec="microseconds") + "Z"


class _AmbiguousError(Exception):
    """A date could have its day or its month first."""


def _from_number(number: float) -> datetime:
    if 19000101 <= number <= 21991231:
        return datetime.fromisoformat(str(int(number)))
    # As seconds, 10**11 is in the year 5138; as milliseconds it is in 1973.
    return _EPOCH + timedelta(seconds=number / 1000 if abs(number) >= 10**11 else number)


def _from_text(text: str) -> datetime:
    if len(text) > 64:
        raise ValueError
    if re.fullmatch(r"\d{4}", text):
        return datetime(int(text), 1, 1)
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # A spreadsheet's count of days.
        days = float(text.replace(",", "."))
        return datetime(1899, 12, 30) + timedelta(seconds=round(days * 86400))
    if re.fullmatch(r"\d{8}|\d{9,13}(\.\d+)?", text):
        return _from_number(float(text))
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return _from_spelling(text)


def _from_spelling(text: str) -> datetime:
    from dateutil import parser

    if find_year(text) is None:
        raise ValueError
    parts = _PARTS.fullmatch(text)
    dotted = bool(re.match(r"\d{1,2}\. ?\d{1,2}\.", text))
    if parts and parts[3] and len(parts[1]) <= 2 and not dotted:
        first, second = int(parts[1]), int(parts[2])
        if first != second and max(first, second) <= 12:
            raise _AmbiguousError
    moment: datetime = parser.parse(text, default=datetime(1, 1, 1), dayfirst=dotted, tzinfos=_zone)
    return moment


def _zone(name: str | None, offset: int | None) -> int | None:
    # Abbreviations such as CST name several zones.
    if offset is None and name and name not in _ZONES:
        raise ValueError
    return offset
