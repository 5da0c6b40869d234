"""Keeps the search index and the questions current, in the console's own time."""

import logging
import threading
import time
from collections.abc import Collection

from streamad.errors import StreamadError
from streamad.stages import Engine
from streamad.stages.questions.stage import batches, refresh, require_edition
from streamad.views.search import complete_index

# The most mentions that a request looks through by itself. While workers run, there are always
# changed blocks, so a request waits for only a few.
_QUICK, _PATIENT = 1500, 60_000
_BATCH_MENTIONS = 1500
_WANTED_SECONDS = 900.0
_REST_SECONDS = 2.0
_QUIET_SECONDS, _LONGEST_WAIT_SECONDS = 0.2, 2.0

_log = logging.getLogger(__name__)


class Upkeep:
    """A thread that makes the search index, and works on questions while someone asks for them.

    It gives way to requests, and rests after each pass for as long as the pass took.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._wanted_until = self._last_request = 0.0
        self._stopping, self._woken = threading.Event(), threading.Event()
        self._not_indexing = threading.Event()
        self._not_indexing.set()

    def start(self) -> None:
        self._not_indexing.clear()
        threading.Thread(target=self._run, daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        self._woken.set()

    def note_request(self) -> None:
        self._last_request = time.monotonic()

    def wait_for_index(self) -> None:
        """Return once this thread is not making the index, so that it is not made twice."""
        self._not_indexing.wait()

    def catch_up(self, engine: Engine) -> None:
        """Make the questions of all changed blocks, if they are few, or else have them made."""
        first_time = not self._wanted_until
        self._want()
        require_edition(engine, or_any=True)
        questions = engine.store.questions
        most = _QUICK if engine.store.health.living_kinds() else _PATIENT
        if not (backlog := questions.backlog()):
            return
        if backlog <= most // 3 and sum((sizes := questions.changed()).values()) <= most:
            refresh(engine, sizes)
        elif first_time or not questions.ranked(0, 1):
            refresh(engine, next(batches(questions.changed(1), _QUICK), {}))

    def catch_up_on(
        self, engine: Engine, blocks: Collection[str], most: int | None = 3 * _QUICK
    ) -> bool:
        """Make these blocks' questions, unless they have over ``most`` mentions. Says if it did."""
        require_edition(engine, or_any=True)
        sizes = engine.store.questions.changed_among(blocks)
        if most is not None and sum(sizes.values()) > most:
            return False
        refresh(engine, sizes)
        return True

    def _want(self) -> None:
        if self._wanted_until < time.monotonic():
            self._woken.set()
        self._wanted_until = time.monotonic() + _WANTED_SECONDS

    def _run(self) -> None:
        begun = False
        while not self._stopping.is_set():
            started = time.monotonic()
            try:
                # Another model's questions are replaced once, or two consoles would take turns.
                if self._engine.store.questions.edition():
                    require_edition(self._engine, or_any=begun)
                begun = True
                complete_index(self._engine.store)
                self._not_indexing.set()
                started = time.monotonic()
                self._make_questions()
            except StreamadError as error:
                _log.debug("upkeep is postponed: %s", error)
            except Exception:
                _log.exception("upkeep failed")
            self._not_indexing.set()
            self._woken.wait(max(_REST_SECONDS, time.monotonic() - started))
            self._woken.clear()

    def _make_questions(self) -> None:
        if self._wanted_until < time.monotonic():
            return
        questions = self._engine.store.questions
        for batch in batches(questions.changed(), _BATCH_MENTIONS):
            latest = time.monotonic() + _LONGEST_WAIT_SECONDS
            while time.monotonic() < min(self._last_request + _QUIET_SECONDS, latest):
                time.sleep(_QUIET_SECONDS / 4)
            if self._stopping.is_set() or self._wanted_until < time.monotonic():
                return
            refresh(self._engine, questions.changed_among(batch))
