"""Every provider that a port file can name. The port's settings and planning both read this."""

from dataclasses import dataclass

RETRY_KEYS = frozenset({"retries", "retry_wait_s", "time_limit_min"})
_HTTP_KEYS = RETRY_KEYS | {"url", "headers", "timeout_s", "gusts"}
_TEMPLATE_KEYS = _HTTP_KEYS | {
    "run_every_h",
    "first_run_h",
    "first_step_h",
    "step_h",
    "last_step_h",
}
_COPERNICUS_CREDIT = "Generated using E.U. Copernicus Marine Service Information"


@dataclass(frozen=True)
class Product:
    """The quantities that come from one of a provider's models, and so age together.

    `name` is what results call it; with none, it goes by its server's name. A run older than
    `overdue_h` should have been followed by another: that is the time between runs plus the longest
    that one takes to appear. `longest_step_h` is given where every step is checked on arrival, so
    that a longer last one is no hole. `max_age_h` and `nearest_wet_km` are defaults for the entry.
    """

    name: str | None
    provides: tuple[str, ...]
    overdue_h: float
    longest_step_h: int | None = None
    # Time for two of ECMWF's runs to be missed.
    max_age_h: float = 48.0
    nearest_wet_km: float | None = None


@dataclass(frozen=True)
class ProviderKind:
    """One value of `provider`: its code, its products, and the [[forecast]] keys that it takes.

    `code` is the "module:Class" in this package that implements `Provider`, and is imported only
    to fetch. `credit` is what the provider asks for wherever its data are used, and
    `credit_for_own_datasets` replaces it if the port names other datasets.
    """

    code: str
    products: tuple[Product, ...]
    keys: frozenset[str]
    credit: str | None = None
    credit_for_own_datasets: str | None = None

    @property
    def provides(self) -> tuple[str, ...]:
        return tuple(quantity for product in self.products for quantity in product.provides)


_ANY_FILE = (Product(None, ("wind", "current", "level"), overdue_h=24),)

PROVIDERS = {
    "open-meteo": ProviderKind(
        "open_meteo:OpenMeteo",
        (
            Product("Open-Meteo", ("wind",), overdue_h=12 + 10),
            # The sea's model is run once a day, and is half a day old when it appears.
            Product(
                "Open-Meteo Marine",
                ("current", "level"),
                overdue_h=24 + 18,
                max_age_h=72,
                # As far as its own search of 5 by 5 cells can reach.
                nearest_wet_km=35,
            ),
        ),
        _HTTP_KEYS | {"api_key", "model", "members"},
        "Weather data by Open-Meteo.com (https://open-meteo.com), under CC BY 4.0 "
        "(creativecommons.org/licenses/by/4.0), interpolated.",
    ),
    "ecmwf": ProviderKind(
        "ecmwf:Ecmwf",
        (Product("ECMWF IFS", ("wind",), overdue_h=12 + 10, longest_step_h=6),),
        # No step_h: each of its gusts is the highest of a short period, so none can be skipped.
        _HTTP_KEYS | {"last_step_h", "members"},
        "This service is based on data and products of the European Centre for Medium-Range "
        "Weather Forecasts (ECMWF), www.ecmwf.int, under CC BY 4.0 "
        "(creativecommons.org/licenses/by/4.0), cut to the port and interpolated. ECMWF accepts "
        "no liability for the data or their use.",
    ),
    "gfs": ProviderKind(
        "gfs:Gfs",
        (Product("NOAA GFS", ("wind",), overdue_h=6 + 7, longest_step_h=6),),
        _HTTP_KEYS | {"step_h", "last_step_h"},
        "Wind from NOAA's Global Forecast System, cut and interpolated; not endorsed by NOAA.",
    ),
    "copernicus": ProviderKind(
        "copernicus:Copernicus",
        (Product("Copernicus Marine", ("current", "level"), overdue_h=24 + 12),),
        RETRY_KEYS | {"datasets"},
        f"{_COPERNICUS_CREDIT}; https://doi.org/10.48670/moi-00016",
        f"{_COPERNICUS_CREDIT}.",
    ),
    "url": ProviderKind("url_template:UrlTemplate", _ANY_FILE, _TEMPLATE_KEYS),
    "opendap": ProviderKind(
        "url_template:UrlTemplate", _ANY_FILE, _TEMPLATE_KEYS - {"headers", "timeout_s"}
    ),
}
