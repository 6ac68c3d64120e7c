"""Examples for the API's description, by the name of their schema or calculator."""

from typing import Any

_MADE = {"id": 4, "made_by": "Ana", "made_at": "2026-03-23T09:12:40Z"}
_GZ = {"heel_deg": [0, 10, 20, 30, 40, 50, 60], "gz_m": [0, 0.4, 0.75, 0.9, 0.88, 0.73, 0.49]}
_HULL = {"length_m": 32, "beam_m": 12, "draft_m": 5.5}

ANSWERS: dict[str, dict[str, Any]] = {
    "PortState": {
        "id": "port-alder",
        "name": "Port Alder",
        "timezone": "Europe/London",
        "synthetic": False,
        "basins": ["outer", "river"],
        "latest_run": 212,
        "issued_at": "2026-03-23T09:00:01Z",
        "age_s": 760,
        "stale": [],
        "last_error": None,
        "is_behind": False,
    },
    "RunSummary": {
        "id": 212,
        "issued_at": "2026-03-23T09:00:01Z",
        "statuses": {"adequate": 22, "marginal": 1, "inadequate": 2},
    },
    "BookingState": {
        "id": "A07",
        "origin": "list",
        "state": "swings",
        "problem": None,
        "values": {"vessel": "Kestrel Bay", "time": "2026-03-24T16:30:00+00:00", "draft_m": 12.4},
        "edited": ["draft_m", "time"],
        "overruled": {},
    },
    "Order": _MADE
    | {
        "movement_id": "A07",
        "tugs": {"ordered_fore": "Ember", "ordered_aft": "Anvil | Cobalt"},
        "run_id": 212,
        "ended_at": None,
    },
    "Outage": _MADE
    | {"tug": "Cobalt", "starts_at": "2026-03-23T09:12:40Z", "ends_at": None, "reason": "winch"},
    "Entry": _MADE
    | {
        "action": "amend",
        "subject": "A07",
        "detail": {"before": {"draft_m": 11.8}, "after": {"draft_m": 12.4}},
    },
    "StoredAlert": {
        "id": 31,
        "kind": "placed_order",
        "message": "A07 Kestrel Bay: Ordered Ember and Anvil: not enough, 12.5 t short.",
        "movement_id": "A07",
        "time": "2026-03-24T16:30:00Z",
        "opened_at": "2026-03-23T09:00:06Z",
        "easing_since": None,
        "closed_at": None,
        "acknowledged_by": None,
        "acknowledged_at": None,
    },
    "Report": {"day": "2026-03-23", "made_at": "2026-03-23T07:00:00Z", "run_id": 209},
}

CASES: dict[str, dict[str, Any]] = {
    "bollard-pull": _HULL | {"tug_type": "asd", "main_power_hp": 6000, "year_built": 2012},
    "steering-pull": {"bollard_pull_t": 70, "tug_speed_kn": 13},
    "steering-demand": {"dwt_t": 150_000, "tug_speed_kn": 13},
    "escort-forces": _HULL
    | {"depth_m": 7, "bollard_pull_t": 70, "displacement_t": 1050, "tow_point_height_m": 8.5}
    | {"propeller_diameter_m": 2.8, "gm_m": 2.1},
    "escort-design": {
        "deadweight_t": 150,
        "hours_per_year": 1500,
        "traffic": {"median_dwt_t": 60_000, "log_sigma": 0.45, "speed_kn": 10, "rudder_deg": 10}
        | {"coverage": 0.9},
        "bounds": {"length_m": [24, 40], "bollard_pull_t": [30, 90], "block": [0.48, 0.52]}
        | {"length_per_beam": [2.7, 3.2], "beam_per_draft": [2.3, 2.6]}
        | {"depth_per_draft": [1.2, 1.5]},
        "prices": {"hull_per_t": 8000, "machinery_per_kw": 900, "fuel_per_t": 700}
        | {"fixed_per_year": 700_000, "maintenance_share": 0.03}
        | {"life_years": 25, "discount_rate": 0.06},
    },
    "stability": {
        "bollard_pull_t": 65,
        "arrangement": "asd_over_bow",
        "load_line_length_m": 28.5,
        "lpp_m": 27.6,
        "beam_m": 11.2,
        "tow_point_from_aft_m": 23.5,
        "tow_point_from_thrusters_m": 21.5,
        "tow_point_above_thrusters_m": 6.4,
        "condition": [
            {"name": "Departure", "displacement_t": 600, "draft_m": 3.6, "freeboard_m": 1.3}
            | {"stern_freeboard_m": 0.9, "lateral_area_m2": 92, "tow_point_above_water_m": 3.9}
            | {"downflooding_deg": 50, "gm_m": 2.3, "gz": _GZ}
        ],
    },
    "power": {"bollard_pull_t": 60, "drive": "azimuth"},
}
