"""The address of one step of one run."""

from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from tugcast.errors import InputError
from tugcast.inputs import addresses
from tugcast.metocean.providers.base import GiveUpError, ProviderSource
from tugcast.metocean.providers.download import Address


def secret(name: str) -> str:
    """The value of an environment variable. If it is not set, the fetch gives up."""
    try:
        return addresses.environment(name)
    except InputError as error:
        raise GiveUpError(str(error)) from None


def address(template: str, source: ProviderSource, run_s: float, step_h: int = 0) -> Address:
    """The template filled in for one step of one model run, with its secrets and without."""
    run = datetime.fromtimestamp(run_s, UTC)
    values = {
        "run": run,
        "step": step_h,
        "valid": run + timedelta(hours=step_h),
        "end": run + timedelta(hours=source.horizon_h + source.max_age_h),
        **source.box_deg,
    }
    return Address(
        addresses.fill(template, values, lambda name: quote(secret(name), safe="")),
        addresses.without_secrets(addresses.fill(template, values, lambda name: f"${name}")),
    )
