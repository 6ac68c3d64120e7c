"""What is known of Open-Meteo's models, from its source: their records, and their gusts."""

from tugcast.metocean.providers.ecmwf import SPARSE_GUSTS

# The names under which a model's last run is recorded, with the names by which it is asked for.
# Any other model's record goes by its own name.
_RECORDS = {
    "cmc_gem_gdps_15km": ("gem_global", "cmc_gem_gdps"),
    "cmc_gem_geps": ("gem_global_ensemble",),
    "cmc_gem_hrdps": ("gem_hrdps_continental",),
    "cmc_gem_hrdps_west": ("gem_hrdps_west",),
    "cmc_gem_rdps_10km": ("gem_regional", "cmc_gem_rdps"),
    "dwd_icon": ("icon_global", "dwd_icon_global"),
    "dwd_icon_d2": ("icon_d2",),
    "dwd_icon_d2_eps": ("icon_d2_eps",),
    "dwd_icon_eps": ("icon_global_eps", "dwd_icon_global_eps"),
    "dwd_icon_eu": ("icon_eu",),
    "dwd_icon_eu_eps": ("icon_eu_eps",),
    "meteofrance_arome_france0025": ("arome_france", "meteofrance_arome_france"),
    "meteofrance_arome_france0025_15min": ("meteofrance_arome_france_15min",),
    "meteofrance_arome_france_hd": ("arome_france_hd",),
    "meteofrance_arpege_europe": ("arpege_europe",),
    "meteofrance_arpege_world025": ("arpege_world", "meteofrance_arpege_world"),
    "metno_nordic_pp": ("metno_nordic",),
    "ncep_gefs05": ("gfs05",),
    "ncep_gfs013": ("gfs013", "gfs_global", "ncep_gfs_global"),
    "ncep_hrrr_conus": ("gfs_hrrr",),
}
_GUSTS = {
    "ecmwf_ifs": (
        "past 90 h ahead of its run, the gusts are interpolated from steps of 3 h and then 6 h, "
        "so a squall may be smoothed away",
    ),
    "ecmwf_ifs025": (SPARSE_GUSTS,),
    "ecmwf_ifs025_ensemble": (
        SPARSE_GUSTS,
        "from 93 to 147 h ahead of its run, the gusts may be an older run's, or missing",
    ),
}
_OTHER_GUSTS = ("where the model's steps are longer than an hour, the gusts are interpolated",)
# The last hour for which ECMWF's ensemble is sure to have gusts, before their gap.
ENSEMBLE_GUSTS_TO_H = 90


def record_of(model: str) -> str:
    """The name under which a model's last run is recorded."""
    return next((record for record, names in _RECORDS.items() if model in names), model)


def gust_caveats(model: str) -> tuple[str, ...]:
    """What a model's hourly gusts may hide, as assumptions."""
    return _GUSTS.get(model, _OTHER_GUSTS)
