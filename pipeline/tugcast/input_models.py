"""What every model of user input shares, whether it is a port's or a calculator's."""

import re
from collections.abc import Collection
from typing import Any

from pydantic import BeforeValidator, ConfigDict

from tugcast.errors import did_you_mean


def keyword(text: Any) -> Any:
    """'Car carrier' and 'car-carrier' are both car_carrier."""
    return re.sub(r"[\s_-]+", "_", text.strip().casefold()) if isinstance(text, str) else text


Keyword = BeforeValidator(keyword)


def example(**fields: Any) -> ConfigDict:
    """For the API's description, and to fill in a form."""
    return ConfigDict(json_schema_extra={"examples": [fields]})


def unknown_key(key: str, known: Collection[str], likely: Collection[str] = ()) -> ValueError:
    """With `likely`, only those are suggested."""
    remedy = did_you_mean(key, likely or known) or f" The keys are {', '.join(known)}."
    return ValueError(f"unknown key '{key}'.{remedy}")
