"""Logs as one JSON object a line, on standard error."""

import logging
import traceback
from datetime import UTC, datetime

import orjson

from streamad.records.addresses import ADDRESS

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "format"}
_REPEAT_SECONDS = 30.0


class _JsonLines(logging.Formatter):
    """Formats a log record as JSON, without e-mail addresses."""

    def __init__(self, worker: str) -> None:
        super().__init__()
        self._worker = worker

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "worker": self._worker,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if record.exc_info:
            entry["error"] = "".join(traceback.format_exception(*record.exc_info))
        # An exception's text can quote a record.
        hidden = {
            name: ADDRESS.sub("<e-mail>", text).encode(errors="replace").decode()
            for name, text in entry.items()
            if isinstance(text, str)
        }
        return orjson.dumps(entry | hidden, default=str, option=orjson.OPT_NON_STR_KEYS).decode()


class _Spaced(logging.Filter):
    """Lets the same complaint through twice a minute, however often a retry makes it."""

    def __init__(self) -> None:
        super().__init__()
        self._said: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        text = record.getMessage()
        if not text.startswith("waiting for") and record.name.startswith("streamad"):
            return True
        self._said = {
            t: at for t, at in self._said.items() if record.created - at < _REPEAT_SECONDS
        }
        if text in self._said:
            return False
        self._said[text] = record.created
        return True


def log_as_json(worker: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines(worker))
    handler.addFilter(_Spaced())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("streamad", "streamad_workers"):
        logging.getLogger(name).setLevel(logging.INFO)
    # The driver's classes inherit Faust's chatter, and its alarm at a thread that is a second late.
    logging.getLogger("streamad_workers.runtime.faust_driver").setLevel(logging.CRITICAL)
    # These report each retry and each ordinary rebalance as an error. The worker says it once.
    for name in ("aiokafka", "kafka"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
