"""A track record as files."""

from pathlib import Path

import pandas as pd

from tugcast.errors import InputError, os_cause
from tugcast.publish.drafts import draft_folder
from tugcast.track_record.results import TrackRecord


def write_record(record: TrackRecord, out: Path) -> list[Path]:
    """Write the record as JSON and its two tables as CSV, in place of any earlier ones."""
    tables = {
        "by-lead-day.csv": ("lead_day", [day.model_dump() for day in record.by_lead_day]),
        "allowances.csv": ("allowance_kn", [choice.model_dump() for choice in record.choices]),
    }
    try:
        with draft_folder(out) as draft:
            (draft / "track-record.json").write_text(record.model_dump_json(indent=1), "utf-8")
            for name, (first, rows) in tables.items():
                pd.DataFrame(rows).set_index(first).to_csv(draft / name)
            return [path.replace(out / path.name) for path in sorted(draft.iterdir())]
    except OSError as error:
        raise InputError(
            f"{out}: cannot be written ({os_cause(error)}). Choose another folder."
        ) from None
