"""A ship as the calculation sees it."""

from dataclasses import dataclass

from tugcast.physics.coefficients import AngleTable, CurrentCoefficients
from tugcast.units import TONNE_FORCE_N

# Both assumed: the engine's thrust ahead or astern, as a share of the ship's weight, and its least.
_ENGINE_SHARE, _LEAST_ENGINE_T = 0.0003, 20.0


@dataclass(frozen=True)
class Hull:
    """Main dimensions at one draft. `volume_m3` is the displaced volume."""

    loa_m: float
    lpp_m: float
    beam_m: float
    draft_m: float
    volume_m3: float
    lateral_windage_m2: float
    frontal_windage_m2: float
    midship_coefficient: float = 0.98

    @property
    def block_coefficient(self) -> float:
        return self.volume_m3 / (self.lpp_m * self.beam_m * self.draft_m)


@dataclass(frozen=True)
class End:
    """Where the tugs and the thruster of one end act, in metres forward of midships.

    `thruster_n` is the side force that can be relied on: 0 where there is no thruster.
    """

    tug_x_m: float
    thruster_x_m: float
    thruster_n: float = 0.0


@dataclass(frozen=True)
class Ship:
    """A hull with its tug points, thrusters and load coefficients."""

    hull: Hull
    fore: End
    aft: End
    wind_table: AngleTable
    current_table: CurrentCoefficients
    engine_out: bool = False

    def engine_n(self, water_density_kg_m3: float) -> float:
        """Estimate the fore-and-aft load that her own engine holds while she is handled."""
        if self.engine_out:
            return 0.0
        weight_t = self.hull.volume_m3 * water_density_kg_m3 / 1000
        return TONNE_FORCE_N * max(_ENGINE_SHARE * weight_t, _LEAST_ENGINE_T)
