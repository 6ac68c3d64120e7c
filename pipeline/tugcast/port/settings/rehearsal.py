"""The [rehearsal] section, of a port file or of a swing's case. See docs/rehearsal.md."""

from pydantic import Field

from tugcast.inputs.schema import Schema


class RehearsalSettings(Schema):
    """How the ship, her tugs and her pilot behave in a rehearsal. Every default is assumed."""

    rotation_factor: float = Field(1.35, ge=0.5, le=3)
    build_s: float = Field(20.0, ge=1, le=300)
    change_over_s: float = Field(30.0, ge=0, le=600)
    notice_s: float = Field(30.0, ge=0, le=600)
    engine_t: float | None = Field(None, ge=0, le=1000)
    seeds: int = Field(20, ge=1, le=200)
    step_s: float = Field(2.0, ge=0.25, le=5)
