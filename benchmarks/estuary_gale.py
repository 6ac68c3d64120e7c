"""Re-timing a busy port through its gale. It stops unless every ship is given an adequate time.

Usage: python benchmarks/estuary_gale.py ../shared/ports/estuary/port.toml
"""

import json
import sys
from datetime import datetime
from typing import Any

from processes import run_python

AT, WAIT_H = "2026-12-24T19:00Z", 30


def check_it_is_cleared(proposal: dict[str, Any]) -> None:
    assert proposal["left_out"] == []
    movements = proposal["movements"]
    assert {each["status_after"] for each in movements} == {"adequate"}
    times = {each["id"]: datetime.fromisoformat(each["proposed_time"]) for each in movements}
    # Grand Equinox is booked for Grand Meridian's berth.
    assert times["V8804-ARR"] < times["V8804-DEP"] < times["V8815-ARR"]
    assert not any("would become" in text for text in proposal["warnings"])


def main() -> None:
    options = f"--at={AT}", f"--wait-h={WAIT_H}", "--json"
    cost, printed = run_python("-m", "tugcast", "retime", sys.argv[1], *options)
    check_it_is_cleared(proposal := json.loads(printed))
    print(
        f"{len(proposal['movements'])} movements are adequate, and {proposal['ships_moved']} move "
        f"by {proposal['total_delay_min'] / 60:.0f} h in all. It took {cost.cpu_s:.0f} CPU s."
    )


if __name__ == "__main__":
    main()
