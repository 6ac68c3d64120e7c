"""One JSON object a line, on standard error."""

import json
import logging
from datetime import UTC, datetime

_LOGGER = logging.getLogger("tugcast")
# These write addresses, which may hold passwords, or a line for every tick.
_SILENCED = ("apprise", "httpx", "httpcore", "urllib3", "apscheduler.scheduler")


def log(event: str, level: int = logging.INFO, *, trace: bool = False, **fields: object) -> None:
    """Log an event with its fields. With `trace`, the exception being handled is added."""
    _LOGGER.log(level, event, exc_info=trace, extra={"fields": fields})


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["trace"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def start_logging(level: int) -> None:
    """Send the log to standard error, and silence libraries that would leak addresses."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    _LOGGER.setLevel(level)
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
