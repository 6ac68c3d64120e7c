"""The names under which models publish each quantity. Each list is in order of preference."""

import re

from tugcast.metocean.reader import Part, Quantity

Spelling = dict[Part, str]

_HEIGHT = re.compile(r"(_at)?_?\d+(_\d)?_?(m|met(er|re)s?|ft)(_agl)?$")
_BED_WORDS = {"bottom", "bed", "seabed", "nearbed", "floor", "seafloor", "bot"}
_COLUMN_WORDS = {"surface", "averaged", "integrated", "barotropic"}
_MAGNETIC = re.compile(r"\bmag\b|\bmagn[eé]ti[csqk]|mi(ss|ß)weisend|(°|\bdeg(rees)?) ?\(?m\b")
_TRUE = re.compile(r"\btrue\b|rechtweisend|verdade[i]?r|\bvrais?\b|(°|\bdeg(rees)?) ?\(?t\b")
# These name one north without saying that the bearings go by it.
_IN_PASSING = (
    r"\bnot (true|magnetic)|magnetic (variation|declination|field|sensor|compass)"
    r"|(d[eé]clina|varia)\w+ magn\w+|(for|to (get|obtain|give)) true"
)


def plain(name: str) -> str:
    """A name in lower case with underscores: 'U-component of wind' is 'u_component_of_wind'."""
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")


def without_height(name: str) -> str:
    """A plain name less the height that ends it."""
    return _HEIGHT.sub("", name)


def is_at_the_bed(words: str) -> bool:
    """Whether a current's name or description places it at the sea bed."""
    found = set(plain(words).split("_"))
    return bool(found & _BED_WORDS) and not found & _COLUMN_WORDS


def is_magnetic(words: str) -> bool | None:
    """Whether some words say that bearings are magnetic, or true. None if they say neither."""
    text = re.sub(_IN_PASSING, " ", re.sub(r"(?<=[a-z])(?=Mag|True)|_", " ", words).lower())
    magnetic, true = _MAGNETIC.search(text), _TRUE.search(text)
    return None if not (magnetic or true) else not true


def _spell(parts: tuple[Part, ...], *groups: str) -> list[Spelling]:
    return [dict(zip(parts, group.split(), strict=True)) for group in groups]


_UV, _POLAR, _WHOLE = (Part.U, Part.V), (Part.SPEED, Part.DIRECTION), (Part.WHOLE,)

# These come before standard names, which cannot tell Copernicus Marine's utotal, with the tide,
# from its uo, without.
ALIASES: dict[Quantity, list[Spelling]] = {
    Quantity.WIND: _spell(
        _UV,
        *("u10 v10", "u10m v10m", "u_10m v_10m", "10u 10v", "uas vas", "ugrd10m vgrd10m"),
        "ugrd_10maboveground vgrd_10maboveground",
        "x_wind_10m y_wind_10m",
        "mesh2d_windx mesh2d_windy",
        "u_component_of_wind_height_above_ground v_component_of_wind_height_above_ground",
    ),
    Quantity.GUST: _spell(
        _WHOLE,
        *("fg10", "10fg", "fg10_3", "10fg3", "i10fg", "vmax_10m", "gust", "gustsfc"),
        *("gust_surface", "wind_speed_gust_surface"),
    ),
    Quantity.CURRENT: _spell(
        _UV,
        *("utotal vtotal", "uo vo", "water_u water_v", "u_eastward v_northward"),
        "mesh2d_ucx mesh2d_ucy",
    ),
    Quantity.LEVEL: _spell(_WHOLE, "total_sea_level", "zos", "zeta", "ssh", "surf_el", "mesh2d_s1"),
}

STANDARD_NAMES: dict[Quantity, list[Spelling]] = {
    Quantity.WIND: [
        *_spell(_UV, "eastward_wind northward_wind", "x_wind y_wind"),
        *_spell(_UV, "grid_eastward_wind grid_northward_wind"),
        *_spell(_POLAR, "wind_speed wind_from_direction", "wind_speed wind_to_direction"),
    ],
    Quantity.GUST: [
        *_spell(_WHOLE, "wind_speed_of_gust", "wind_gust"),
        *_spell(_UV, "x_wind_gust y_wind_gust"),
    ],
    Quantity.CURRENT: [
        *(
            spelling
            for depth in ("", "surface_", "barotropic_")
            for spelling in _spell(
                _UV,
                f"{depth}eastward_sea_water_velocity {depth}northward_sea_water_velocity",
                f"{depth}sea_water_x_velocity {depth}sea_water_y_velocity",
                f"{depth}x_sea_water_velocity {depth}y_sea_water_velocity",
                f"sea_water_{depth}x_velocity sea_water_{depth}y_velocity",
            )
        ),
        *_spell(
            _POLAR,
            "sea_water_speed sea_water_velocity_to_direction",
            "sea_water_speed direction_of_sea_water_velocity",
            "sea_water_speed sea_water_to_direction",
            "sea_water_speed sea_water_velocity_from_direction",
            "sea_water_speed sea_water_from_direction",
        ),
    ],
    Quantity.LEVEL: _spell(
        _WHOLE,
        *(
            f"sea_surface_height_above_{datum}"
            for datum in ("chart_datum", "mean_sea_level", "sea_level", "geoid")
        ),
        *("sea_surface_height_above_geopotential_datum", "sea_surface_height"),
        *("sea_surface_elevation", "water_surface_height_above_reference_datum"),
        "tidal_sea_surface_height_above_lowest_astronomical_tide",
        "tidal_sea_surface_height_above_mean_sea_level",
        "sea_surface_height_above_reference_ellipsoid",
    ),
}

# Plain words, tried last. A height at the end of a name is left out before it is matched.
LOOSE_ALIASES: dict[Quantity, list[Spelling]] = {
    Quantity.WIND: [
        *_spell(_UV, "wind_u wind_v", "u_wind v_wind", "uwind vwind", "uwnd vwnd", "air_u air_v"),
        *_spell(_UV, "uwind_speed vwind_speed", "windx windy", "wind_east wind_north"),
        *_spell(_UV, "u100 v100", "100u 100v", "ugrd vgrd", "x_wind y_wind"),
        *_spell(_UV, "wind_u_component wind_v_component", "wind_x wind_y", "wnd_ucmp wnd_vcmp"),
        *_spell(_UV, "u_component_of_wind v_component_of_wind"),
        *(
            {Part.SPEED: speed, Part.DIRECTION: direction}
            for speed in ("wind_speed", "windspeed", "wind", "wspd", "si10", "ws", "wind_spd")
            for direction in (
                *("wind_direction", "winddirection", "wind_dir", "wdir", "wdir10"),
                *("wind_from", "wind_to", "wd", "winddir"),
            )
        ),
    ],
    Quantity.GUST: [
        *_spell(_WHOLE, "gusts", "wind_gust", "wind_gusts", "windgusts", "gust_speed", "gst"),
        *_spell(_UV, "x_wind_gust y_wind_gust", "ugust vgust", "ugst vgst"),
    ],
    Quantity.CURRENT: [
        *_spell(_POLAR, "ocean_current_velocity ocean_current_direction"),
        *_spell(_UV, "current_u current_v", "u_current v_current", "ucur vcur", "ssu ssv"),
        *_spell(_UV, "current_east current_north", "vozocrtx vomecrty", "u_velocity v_velocity"),
        *_spell(_UV, "u_sur_eastward v_sur_northward", "u_sur v_sur", "usurf vsurf", "uos vos"),
        *_spell(_UV, "u_vel v_vel", "ubar_eastward vbar_northward", "ubar vbar", "uab vab"),
        *(
            {Part.SPEED: speed, Part.DIRECTION: direction}
            for speed in ("current_speed", "current", "rate", "velocity_major")
            for direction in (
                "current_direction",
                "current_dir",
                "current_to",
                "current_from",
                "set",
            )
        ),
    ],
    Quantity.LEVEL: _spell(
        _WHOLE,
        *("water_level", "waterlevel", "sea_level", "sea_level_height_msl"),
        *("surface_elevation", "sossheig", "elb"),
    ),
}

WITH_THE_TIDE = {"utotal", "vtotal", "total_sea_level"}

_QUANTITY_OF = {
    name: quantity
    for quantity, spellings in STANDARD_NAMES.items()
    for spelling in spellings
    for name in spelling.values()
}


def quantity_of(standard_name: str) -> Quantity | None:
    """The quantity that a CF standard name belongs to, if any."""
    return _QUANTITY_OF.get(standard_name)
