"""Righting levers as a stability booklet gives them."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import model_validator

from tugcast.arrays import Floats
from tugcast.calculators.cases import (
    Case,
    Columns,
    check_count,
    check_rising,
    described,
    number,
    numbers,
)

DOWNFLOODING = number(
    "Down-flooding angle",
    "deg",
    1,
    90,
    "The heel at which an opening that cannot close goes under.",
)
GM = number("Metacentric height", "m", -5, 15, "GM, corrected for free surfaces.")

Heels = Annotated[tuple[Annotated[float, numbers(0, 180)], ...], described("Heel", "deg")]


class GzTable(Columns):
    """Righting levers by angle of heel, from the stability booklet."""

    headers: ClassVar[dict[str, str]] = {
        "heel_deg": "heel-angle angle angle-of-heel phi φ theta inclination",
        "gz_m": "righting-lever righting-arm lever",
    }

    heel_deg: Heels
    gz_m: Annotated[
        tuple[Annotated[float, numbers(-10, 10)], ...],
        described("Righting lever", "m", "GZ, corrected for free surfaces."),
    ]

    @model_validator(mode="after")
    def _from_upright(self) -> Self:
        check_rising("heel_deg", self.heel_deg)
        if self.heel_deg[0] != 0:
            raise ValueError(f"it starts at {self.heel_deg[0]:g} deg. Add a row for 0 deg.")
        if self.gz_m[0] > 0.005:
            raise ValueError(
                f"gz_m is {self.gz_m[0]:g} m when upright, which favours this side. "
                "Give the curve toward the side of the list."
            )
        return self


class CrossCurves(Case):
    """Cross curves of stability: KN by displacement and angle of heel."""

    heel_deg: Heels
    displacement_t: Annotated[
        tuple[Annotated[float, numbers(1, 50_000)], ...], described("Displacement", "t")
    ]
    kn_m: Annotated[
        tuple[tuple[Annotated[float, numbers(-20, 20)], ...], ...],
        described("KN", "m", "A row for each displacement, with a value for each heel."),
    ]

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        check_count("heels", len(self.heel_deg), 3, 200)
        check_count("displacements", len(self.displacement_t), 1, 1000)
        check_rising("heel_deg", self.heel_deg)
        check_rising("displacement_t", self.displacement_t)
        rows, columns = len(self.displacement_t), len(self.heel_deg)
        if len(self.kn_m) != rows or any(len(row) != columns for row in self.kn_m):
            raise ValueError(
                f"kn_m should have {rows} rows of {columns} values. "
                "Give a row for each displacement, with a value for each heel."
            )
        if self.heel_deg[0] == 0 and any(abs(row[0]) > 0.005 for row in self.kn_m):
            raise ValueError("kn_m is not 0 when upright. Check that no column has shifted.")
        return self

    def levers(self, displacement_t: float, kg_m: float) -> tuple[Floats, Floats]:
        """Heel in degrees from upright, and GZ = KN - KG sin(heel)."""
        heel_deg = np.array(self.heel_deg)
        columns = zip(*self.kn_m, strict=True)
        kn_m = np.array([np.interp(displacement_t, self.displacement_t, kn) for kn in columns])
        gz_m = kn_m - kg_m * np.sin(np.radians(heel_deg))
        heeled = heel_deg > 0
        return np.append(0.0, heel_deg[heeled]), np.append(0.0, gz_m[heeled])
