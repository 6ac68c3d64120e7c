"""The input of the `stability` calculator."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from tugcast.calculators.cases import (
    BEAM,
    BOLLARD_PULL,
    DISPLACEMENT,
    DRAFT,
    Case,
    Name,
    check_count,
    described,
    number,
)
from tugcast.calculators.stability.curves import DOWNFLOODING, GM, CrossCurves, GzTable
from tugcast.calculators.stability.mesh import MOST_FACES, Mesh
from tugcast.inputs.schema import Keyword, example

Arrangement = Literal[
    "conventional",
    "asd_over_stern",
    "asd_over_bow",
    "tractor_over_stern",
    "tractor_over_bow",
    "other",
]


class Loading(Case):
    """One loading condition of the tug."""

    name: Annotated[Name, described("Name")]
    displacement_t: Annotated[float, DISPLACEMENT]
    draft_m: Annotated[float, DRAFT]
    freeboard_m: Annotated[float, number("Freeboard", "m", 0.01, 10, "Amidships.")]
    lateral_area_m2: Annotated[float, number("Underwater lateral area", "m2", 1, 1500)]
    tow_point_above_water_m: Annotated[float, number("Towing point above the water", "m", 0, 20)]
    downflooding_deg: Annotated[float, DOWNFLOODING]
    gz: Annotated[GzTable | None, described("GZ table")] = None
    gm_m: Annotated[float | None, GM] = None
    kg_m: Annotated[
        float | None,
        number("KG", "m", 0.1, 20, "Corrected for free surfaces. For cross curves or a hull."),
    ] = None
    lcg_m: Annotated[
        float | None, number("LCG", "m", -200, 200, "From the origin of the hull's mesh.")
    ] = None
    stern_freeboard_m: Annotated[float | None, number("Freeboard at the stern", "m", -5, 10)] = None
    escort_lever_m: Annotated[
        float | None,
        number("Escort heeling lever", "m", 0.001, 10, "The largest. Adds the escort criteria."),
    ] = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._needs_one_of("gz", "kg_m")
        return self


class StabilityCase(Case):
    """The input of the `stability` calculator."""

    model_config = example(
        bollard_pull_t=65,
        arrangement="asd_over_bow",
        load_line_length_m=28.5,
        lpp_m=27.6,
        beam_m=11.2,
        tow_point_from_aft_m=23.5,
        tow_point_from_thrusters_m=21.5,
        tow_point_above_thrusters_m=6.4,
        condition=[
            {
                "name": "Arrival",
                "displacement_t": 510,
                "draft_m": 3.23,
                "freeboard_m": 1.67,
                "stern_freeboard_m": 1.3,
                "lateral_area_m2": 82,
                "tow_point_above_water_m": 4.27,
                "downflooding_deg": 56,
                "gm_m": 2.2,
                "gz": {
                    "heel_deg": [0, 10, 20, 30, 40, 50, 60, 70],
                    "gz_m": [0, 0.38, 0.73, 0.91, 0.90, 0.75, 0.51, 0.22],
                },
            }
        ],
    )

    bollard_pull_t: Annotated[float, BOLLARD_PULL]
    arrangement: Annotated[
        Arrangement, Keyword, described("Arrangement", about="The drive, and the end that tows.")
    ]
    load_line_length_m: Annotated[float, number("Load-line length", "m", 5, 100)]
    lpp_m: Annotated[float, number("Length between perpendiculars", "m", 5, 100)]
    beam_m: Annotated[float, BEAM]
    tow_point_from_aft_m: Annotated[
        float, number("Towing point from the aft perpendicular", "m", 0, 100)
    ]
    tow_point_from_thrusters_m: Annotated[
        float, number("Towing point from the thrusters", "m", 0, 100, "Along the hull.")
    ]
    tow_point_above_thrusters_m: Annotated[
        float, number("Towing point above the propellers' axis", "m", 0.1, 30)
    ]
    tow_point_offset_m: Annotated[float, number("Towing point off the centreline", "m", 0, 15)] = 0
    thrust_coefficient: Annotated[
        float | None, number("Thrust coefficient", "", 0.1, 1.5, "C_T, for the arrangement other.")
    ] = None
    cross_curves: Annotated[CrossCurves | None, described("Cross curves")] = None
    hull: Annotated[Mesh | None, described("Hull")] = None
    hull_unit: Annotated[Literal["m", "mm", "ft"], Keyword, described("Unit of the mesh")] = "m"
    condition: Annotated[tuple[Loading, ...], described("Loading conditions")]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_count("conditions", len(self.condition), 1, 30)
        if (self.arrangement == "other") != (self.thrust_coefficient is not None):
            raise ValueError(
                "thrust_coefficient goes with the arrangement 'other'. Give both or neither."
            )
        if self.tow_point_offset_m > self.beam_m / 2:
            raise ValueError("tow_point_offset_m is over half of beam_m. Check both.")
        if self.cross_curves and self.hull:
            raise ValueError("it has both cross_curves and hull. Remove one.")
        floated = sum(loading.gz is None for loading in self.condition)
        if self.hull and floated * len(self.hull.faces) > 2 * MOST_FACES:
            raise ValueError(
                f"hull has {len(self.hull.faces):,} faces, too many for {floated} conditions. "
                f"Export it with at most {2 * MOST_FACES // floated:,}."
            )
        for loading in self.condition:
            if fault := self._fault(loading):
                raise ValueError(f"condition '{loading.name}': {fault}")
        return self

    def _fault(self, loading: Loading) -> str | None:
        if loading.tow_point_above_water_m >= self.tow_point_above_thrusters_m:
            return (
                "tow_point_above_water_m is not below tow_point_above_thrusters_m, "
                "which puts the propellers in the air. Check both."
            )
        if not (loading.gz or self.cross_curves or self.hull):
            return "kg_m needs cross_curves or hull. Add one above the conditions, or give gz."
        if loading.gm_m is None and (loading.gz or self.cross_curves):
            return "gm_m is missing. Add it from the stability booklet."
        if self.cross_curves and not loading.gz:
            low, high = self.cross_curves.displacement_t[0], self.cross_curves.displacement_t[-1]
            if not low <= loading.displacement_t <= high:
                return (
                    f"{loading.displacement_t:g} t is outside the cross curves, {low:g} to "
                    f"{high:g} t. Add a row that covers it."
                )
        return None
