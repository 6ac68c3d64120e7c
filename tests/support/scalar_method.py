"""docs/method.md again, one number at a time, sharing no code with the package.

It integrates the cross flow over 200 strips and finds the thrusters' settings by iteration, where
the package uses Simpson's rule and a closed form.
"""

import math


def table_at(table, angle_deg):
    """`table` has a row of (cx, cy, cxy) every 10 degrees."""
    angle_deg = (angle_deg + 180) % 360 - 180
    row = min(int(abs(angle_deg) // 10), 17)
    share = abs(angle_deg) / 10 - row
    cx, cy, cxy = (a + (b - a) * share for a, b in zip(table[row], table[row + 1], strict=True))
    return (cx, cy, cxy) if angle_deg >= 0 else (cx, -cy, -cxy)


def hull_loads(hull, tables, heading, rate, acceleration, wind, current_at, depth):
    """Force forward, force to port and moment, with the ship's resistance to acceleration.

    `wind` is (speed, compass bearing it goes to); `current_at(x)` is (east, north) at a station.
    """
    length, beam, draft = hull.lpp_m, hull.beam_m, hull.draft_m
    cx, cy, cxy = table_at(tables[0], heading - wind[1])
    q = 0.5 * 1.225 * wind[0] ** 2
    fx, fy = q * cx * hull.frontal_windage_m2, q * cy * hull.lateral_windage_m2
    moment = q * cxy * hull.lateral_windage_m2 * length

    strips = [length * ((i + 0.5) / 200 - 0.5) for i in range(200)]
    east, north = (sum(current_at(x)[i] for x in strips) / 200 for i in (0, 1))
    cx, cy, cxy = table_at(tables[1], heading - math.degrees(math.atan2(east, north)))
    q = 0.5 * 1025 * (east**2 + north**2) * length * draft
    fx, fy, moment = fx + q * cx, fy + q * cy, moment + q * cxy * length

    def to_port(east, north):
        return north * math.sin(math.radians(heading)) - east * math.cos(math.radians(heading))

    mean = to_port(east, north)
    for x in strips:
        w = to_port(*current_at(x)) - rate * x
        force = 0.5 * 1025 * tables[1][9][1] * draft * (w * abs(w) - mean * abs(mean))
        fy += force * length / 200
        moment += x * force * length / 200

    added = math.pi / 120 * 1025 * length * beam * draft * (length**2 + beam**2)
    shape = 0.413 + 0.0192 * beam / draft + 0.00554 * (beam / draft) ** 2
    shallow = 1 + shape / (depth / draft - 1) ** 0.82
    added *= shallow

    block = hull.volume_m3 / (length * beam * draft)
    mx = 2.7 * 1025 * hull.volume_m3 ** (5 / 3) / length**2
    my = math.pi / 2 * 1025 * length * draft**2
    my *= 1 + 0.16 * block * beam / draft - 5.1 * (beam / length) ** 2
    ahead = east * math.sin(math.radians(heading)) + north * math.cos(math.radians(heading))
    fx -= shallow * (my - mx) * mean * rate
    fy -= shallow * (my - mx) * ahead * rate
    return fx, fy, moment - (hull.volume_m3 * 1025 * (length / 4) ** 2 + added) * acceleration


def tug_side_forces(fy, moment, fore, aft):
    def at_tugs(bow, stern):
        total = fy + bow + stern
        turning = moment + bow * fore.thruster_x_m + stern * aft.thruster_x_m
        at_fore = (total * aft.tug_x_m - turning) / (fore.tug_x_m - aft.tug_x_m)
        return at_fore, -total - at_fore

    bow = stern = 0.0
    for _ in range(200):
        bow = max(-fore.thruster_n, min(fore.thruster_n, bow + at_tugs(bow, stern)[0]))
        stern = max(-aft.thruster_n, min(aft.thruster_n, stern + at_tugs(bow, stern)[1]))
    return at_tugs(bow, stern)
