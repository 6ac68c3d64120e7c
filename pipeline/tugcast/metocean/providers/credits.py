"""The credit that each provider asks for wherever its data are used."""

CREDITS = {
    "ecmwf": (
        "This service is based on data and products of the European Centre for Medium-Range "
        "Weather Forecasts (ECMWF), www.ecmwf.int, under CC BY 4.0 "
        "(creativecommons.org/licenses/by/4.0), cut to the port and interpolated. ECMWF accepts "
        "no liability for the data or their use."
    ),
    "gfs": "Wind from NOAA's Global Forecast System, cut and interpolated; not endorsed by NOAA.",
    "copernicus": "Generated using E.U. Copernicus Marine Service Information",
}
COPERNICUS_GLOBAL_DOI = "https://doi.org/10.48670/moi-00016"


def credit(provider: str, *, own_datasets: bool) -> str | None:
    """The credit that a provider asks for, if any."""
    if provider == "copernicus":
        return f"{CREDITS[provider]}{'.' if own_datasets else '; ' + COPERNICUS_GLOBAL_DOI}"
    return CREDITS.get(provider)
