"""What commands show: progress and summaries on standard error, JSON on standard output."""

import sys
import time
from collections.abc import Sequence

import click
import msgspec
import orjson

from streamad.domain.events import DeadLetter

_REDRAW_SECONDS = 0.2
_LOG_SECONDS = 5.0


class Progress:
    """One line that is redrawn on a terminal; elsewhere a plain line every few seconds."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._shown_at = time.monotonic()

    def show(self, text: str) -> None:
        now = time.monotonic()
        if now - self._shown_at >= (_REDRAW_SECONDS if self._terminal else _LOG_SECONDS):
            self._shown_at = now
            click.echo(
                f"\r\x1b[K{text}" if self._terminal else text, err=True, nl=not self._terminal
            )

    def close(self) -> None:
        if self._terminal:
            click.echo("\r\x1b[K", err=True, nl=False)


def printable(text: str) -> str:
    """Users' text, with nothing in it that a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 record" and "2,500 records"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def print_json(value: object) -> None:
    """Print indented JSON on standard output."""
    options = orjson.OPT_INDENT_2 | orjson.OPT_NON_STR_KEYS
    click.echo(orjson.dumps(value, default=msgspec.to_builtins, option=options))


def name_rejected(letters: Sequence[DeadLetter]) -> None:
    """Print where each rejected record came from, and why."""
    for letter in letters:
        click.echo(printable(f"rejected {letter.source}: {letter.reason}"), err=True)
