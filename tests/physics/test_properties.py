"""What must hold for any ship in any weather, on seeded random cases."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from support import scalar_method
from tugcast.physics.default_coefficients import UfcCurrent, WindProfile, blendermann_wind
from tugcast.physics.inertia import shallow_water_factor
from tugcast.physics.loads import STATIONS
from tugcast.physics.reversal import reverses
from tugcast.physics.ship import End, Hull, Ship
from tugcast.physics.steps import Direction, plan_steps
from tugcast.physics.swing import Conditions, simulate
from tugcast.port.settings.port_file import MethodSettings

TONNE = 9806.65
METHOD = MethodSettings(gust_factor=1, engine_takes_surge=False).for_physics()


@dataclass(frozen=True)
class Case:
    ship: Ship
    heading: float
    angle: float
    direction: Direction
    rate: float
    acceleration: float
    wind: complex
    current: complex
    shear: complex
    depth: float

    @property
    def steps(self):
        return plan_steps(self.heading, self.angle, self.direction, self.rate, self.acceleration)

    def swing(self, wind_scale=((1.0,),)):
        conditions = Conditions(
            wind_ms=self.wind * np.array(wind_scale)[..., None],
            gust_ms=np.zeros((1, 1, 1)),
            current_ms=(self.current + self.shear * STATIONS)[None, None, None],
            depth_m=np.full((1, 1, 1), self.depth),
        )
        return simulate(self.ship, self.steps, conditions, METHOD)

    def by_hand(self):
        """The loads at each step, from the scalar method."""
        angles, ratio = np.radians(np.arange(0, 181, 10)), self.depth / self.ship.hull.draft_m
        tables = [
            np.transpose(self.ship.wind_table.at(angles)).tolist(),
            np.transpose(self.ship.current_table.at(angles, np.array(ratio))).tolist(),
        ]
        wind = abs(self.wind), math.degrees(math.atan2(self.wind.real, self.wind.imag))

        def current_at(x):
            flow = self.current + self.shear * x / self.ship.hull.lpp_m
            return flow.real, flow.imag

        steps = self.steps
        return [
            scalar_method.hull_loads(self.ship.hull, tables, *motion, wind, current_at, self.depth)
            for motion in zip(
                steps.heading_deg, steps.rate_rad_s, steps.acceleration_rad_s2, strict=True
            )
        ]


@pytest.fixture(params=range(25))
def case(request):
    rng = np.random.default_rng(request.param)
    between = rng.uniform
    lpp = between(100, 380)
    beam = lpp / between(5.5, 8)
    draft = beam * between(0.2, 0.38)
    volume = between(0.55, 0.86) * lpp * beam * draft
    hull = Hull(1.04 * lpp, lpp, beam, draft, volume, lpp * between(10, 40), beam * between(20, 45))
    fore, aft = (
        End(*(side * lpp * between(0.3, 0.48, 2)), rng.choice([0, 1, 1]) * between(0, 50) * TONNE)
        for side in (1, -1)
    )
    wind_table = blendermann_wind(hull, WindProfile(0.9, 0.6, 0.5, 0.6, between(-0.15, 0.05)))
    wind, current, shear = (cmath.rect(between(0, most), between(0, 7)) for most in (18, 0.8, 0.5))
    return Case(
        Ship(hull, fore, aft, wind_table, UfcCurrent(hull)),
        between(0, 360),
        between(5, 270),
        list(Direction)[rng.integers(2)],
        between(4, 16),
        between(2, 10),
        wind,
        current,
        shear,
        draft * between(1.1, 3),
    )


def forces(swing):
    return np.array(np.broadcast_arrays(swing.fore.x_n, swing.fore.y_n, swing.aft.y_n))


def test_forces_and_moments_sum_to_zero(case):
    fore, aft = (replace(end, thruster_n=0) for end in (case.ship.fore, case.ship.aft))
    case = replace(case, ship=replace(case.ship, fore=fore, aft=aft))
    x, fore_y, aft_y = forces(case.swing())[:, 0, 0]
    tugs = np.array([2 * x, fore_y + aft_y, fore_y * fore.tug_x_m + aft_y * aft.tug_x_m])
    loads = np.transpose(case.by_hand())
    per_metre = np.array([[1], [1], [1 / (fore.tug_x_m - aft.tug_x_m)]])
    assert -tugs * per_metre == pytest.approx(loads * per_metre, rel=0.005, abs=0.2 * TONNE)


def test_thrusters_settle_where_iteration_puts_them(case):
    expected = []
    for (_, fy, moment), bow in zip(case.by_hand(), case.steps.bow, strict=True):
        along_kn = abs((case.current * bow.conjugate()).real) * 3600 / 1852
        ends = (case.ship.fore, case.ship.aft)
        in_stream = [replace(end, thruster_n=end.thruster_n * (1 - along_kn / 4)) for end in ends]
        expected.append(scalar_method.tug_side_forces(fy, moment, *in_stream))
    assert (
        pytest.approx(np.array(expected), rel=0.005, abs=0.2 * TONNE)
        == forces(case.swing())[1:, 0, 0].T
    )


def test_two_thrusters_that_suffice_leave_no_side_force(case):
    fore, aft = (replace(end, thruster_n=1e9) for end in (case.ship.fore, case.ship.aft))
    swing = replace(case, ship=replace(case.ship, fore=fore, aft=aft)).swing()
    assert np.abs(forces(swing)[1:]).max() < 1e-3


def test_turning_everything_together_changes_nothing(case):
    turn = cmath.rect(1, -math.radians(137))
    turned = replace(
        case,
        heading=case.heading + 137,
        wind=case.wind * turn,
        current=case.current * turn,
        shear=case.shear * turn,
    )
    assert forces(turned.swing()) == pytest.approx(forces(case.swing()), abs=1e-2)


def test_a_mirrored_swing_mirrors_the_result(case):
    mirrored = replace(
        case,
        heading=-case.heading,
        direction=next(other for other in Direction if other is not case.direction),
        wind=-case.wind.conjugate(),
        current=-case.current.conjugate(),
        shear=-case.shear.conjugate(),
    )
    x, fore_y, aft_y = forces(case.swing())
    assert forces(mirrored.swing()) == pytest.approx(np.array([x, -fore_y, -aft_y]), abs=1e-2)


def test_wind_load_grows_with_speed_squared(case):
    for force in case.swing([[1, 3]]).by_cause["wind"]:
        assert force[0, 1] == pytest.approx(9 * force[0, 0])


def test_members_and_starts_do_not_affect_each_other(case):
    scales = [[0.5, 1.0, np.nan], [1.5, 0.0, 0.8]]
    together = forces(case.swing(scales))
    for (member, start), scale in np.ndenumerate(scales):
        alone = forces(case.swing([[scale]]))[:, 0, 0]
        assert together[:, member, start] == pytest.approx(alone, nan_ok=True)
    assert np.isnan(together[:, 0, 2]).all()


def test_rotation_drag_in_still_water_has_the_closed_form(case):
    ship, rate = case.ship, case.steps.rate_rad_s
    drag = replace(case, current=0j, shear=0j).swing().by_cause["rotation_drag"]
    ratio = np.array(case.depth / ship.hull.draft_m)
    beam_drag = ship.current_table.at(np.array(np.pi / 2), ratio).cy
    moment = 1025 * beam_drag * ship.hull.draft_m * ship.hull.lpp_m**4 * rate * abs(rate) / 64
    span = ship.fore.tug_x_m - ship.aft.tug_x_m
    assert drag.fore_y_n[0, 0] * span == pytest.approx(moment, abs=1)


def test_the_motion_integrates_to_the_swing(case):
    steps = case.steps
    turned = np.degrees(np.trapezoid(np.abs(steps.rate_rad_s), steps.seconds))
    assert turned == pytest.approx(case.angle)
    assert set(range(0, math.ceil(case.angle), 10)) <= set(steps.turned_deg)
    assert (np.diff(steps.seconds) > -1e-9).all()


def test_a_ramp_that_ends_on_a_ten_degree_mark_is_one_step():
    steps = plan_steps(0, 40, Direction.PORT, 10, 5)
    assert steps.turned_deg.tolist() == [0, 10, 20, 30, 40]
    assert np.sign(steps.acceleration_rad_s2).tolist() == [1, 1, 0, -1, -1]


def test_shallow_water_never_lessens_the_inertia():
    stubby = Hull(104, 100, 27, 10, 0.76 * 100 * 27 * 10, 900, 400)
    assert shallow_water_factor(stubby, np.array(1.1), full_hull_branch=True) == 1


@pytest.mark.parametrize(
    ("side_t", "seconds", "expected"),
    [
        ([20, 0, -20], [0, 60, 120], True),
        ([-20, 0, 20], [0, 60, 120], True),
        ([20, 0, -20], [0, 60, 121], False),
        ([19, -90], [0, 10], False),
        ([60, -60], [0, 300], True),  # from 20 to -20 in the middle 100 s
        ([40, -40], [0, 300], False),  # in 150 s
        ([30, 0, 0, 25, -25], [0, 200, 400, 600, 660], True),
        ([30, 0, 0, -30], [0, 60, 120, 180], False),
    ],
)
def test_reversal(side_t, seconds, expected):
    found = reverses(np.array([[side_t]], dtype=float), np.array(seconds, dtype=float), 20, 120)
    assert found.tolist() == [[expected]]
