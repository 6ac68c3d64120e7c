"""The port file's keys for `tugcast serve`. Each is described in docs/service.md."""

from datetime import time
from typing import Annotated, Literal, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from tugcast.inputs.schema import Keyword, Name, OneOrMany, Schema

# Gravest first. The first three, and those of sent orders, are raised by the service, not a run.
AlertKind = Literal[
    "cycle_failed",
    "stale",
    "delivery",
    "inadequate",
    "measured_wind",
    "refused",
    "placed_order",
    "unanswered",
    "not_assessed",
    "out_of_turn",
    "berth_clash",
    "basin_clash",
    "cancellation",
    "marginal",
    "guideline",
    "escort",
    "hire",
    "input",
    "forecast",
    "anemometer",
]


class ServiceSettings(Schema):
    """The [service] section: when cycles run, and how alerts and runs are kept."""

    every_min: float = Field(60.0, ge=0.05, le=1440)
    time_limit_min: float = Field(30.0, ge=0.01, le=1440)
    settle_s: float = Field(10.0, ge=0, le=600)
    keep_runs_days: float = Field(14.0, gt=0, le=36_500)
    report_at: time = time(7)
    clear_after_min: float = Field(90.0, ge=0, le=1440)
    remind_h: tuple[Annotated[float, Field(gt=0, le=384)], ...] = (24.0, 6.0, 2.0)
    answer_by_h: float = Field(4.0, gt=0, le=384)
    free_cancellation_h: float | None = Field(None, gt=0, le=384)
    address: str | None = Field(None, pattern=r"^https?://[^\s?#@]+$")

    @field_validator("report_at")
    @classmethod
    def _on_the_ports_clock(cls, given: time) -> time:
        if given.tzinfo:
            raise ValueError('it is on the port\'s clock, with no offset. Write it like "07:00".')
        return given

    @property
    def stale_after_s(self) -> float:
        """Two cycles missed, and the longest that one may take."""
        return 60 * (2 * self.every_min + self.time_limit_min)


class Destination(Schema):
    """A [[destination]] for alerts. Its secrets are never dumped: a run publishes its settings."""

    name: Name
    notify: SecretStr | None = Field(None, exclude=True)
    webhook: SecretStr | None = Field(None, exclude=True)
    secret: SecretStr | None = Field(None, exclude=True)
    alerts: Annotated[tuple[Annotated[AlertKind, Keyword], ...], OneOrMany] | None = None
    report: bool | Literal["towage"] = False
    orders: bool | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.notify is None) == (self.webhook is None):
            raise ValueError("it needs either notify or webhook. Give one of them.")
        if (self.webhook is None) != (self.secret is None):
            raise ValueError("webhook and secret go together. Give both.")
        if self.webhook and self.report:
            raise ValueError("a webhook takes no report. Use notify, or for orders orders = true.")
        return self

    @property
    def takes_orders(self) -> bool:
        return self.report == "towage" if self.orders is None else self.orders

    def takes(self, kind: str) -> bool:
        return self.alerts is None or kind in self.alerts
