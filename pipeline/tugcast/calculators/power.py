"""The `power` calculator: main and generator power, fuel and CO2."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from tugcast.calculators import engines
from tugcast.calculators.answers import Chart, ChartedAnswer, Figures, Series, amount, outside
from tugcast.calculators.cases import BEAM, BOLLARD_PULL, DRAFT, TUG_SPEED, Case, described, number
from tugcast.errors import InputError
from tugcast.inputs.schema import example

_HULL = ("length_m", "beam_m", "draft_m", "tug_speed_kn")


def _spelt(given: Any) -> Any:
    return (engines.drive_named(given) or given) if isinstance(given, str) else given


class PowerCase(Case):
    """The input of the `power` calculator."""

    model_config = example(drive="azimuth", bollard_pull_t=60)

    drive: Annotated[
        engines.Drive,
        BeforeValidator(_spelt),
        described("Drive", about="Names like ASD, Voith and conventional also work."),
    ]
    bollard_pull_t: Annotated[float | None, BOLLARD_PULL] = None
    length_m: Annotated[float | None, number("Length overall", "m", 5, 100)] = None
    beam_m: Annotated[float | None, BEAM] = None
    draft_m: Annotated[float | None, DRAFT] = None
    tug_speed_kn: Annotated[float | None, TUG_SPEED] = None
    main_power_kw: Annotated[
        float | None,
        number("Main power", "kW", 50, 30_000, "Of all main engines, if known. Gives the pull."),
    ] = None
    load: Annotated[
        float, number("Engine load", "", 0, 1, "The mean share of main power that is in use.")
    ] = engines.USUAL_LOAD
    auxiliary_kw: Annotated[float, number("Auxiliary load", "kW", 0, 2000)] = engines.AUXILIARY_KW
    sfc_g_kwh: Annotated[
        float,
        number("Base fuel consumption", "g/kWh", 100, 400, "175 suits medium-speed engines."),
    ] = engines.HIGH_SPEED_SFC_G_KWH

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if any(getattr(self, name) is not None for name in _HULL):
            self._needs("power from hull and speed", *_HULL)
        elif self.bollard_pull_t is None and self.main_power_kw is None:
            raise ValueError(
                f"it has nothing to work from. Give bollard_pull_t, or {', '.join(_HULL)}, "
                "or main_power_kw."
            )
        return self


class Burn(Figures):
    """The fuel burnt and the CO2 given off at one engine load."""

    load: Annotated[float, amount("Engine load")]
    fuel_kg_h: Annotated[float, amount("Fuel", "kg/h")]
    co2_kg_h: Annotated[float, amount("CO2", "kg/h")]


class PowerAnswer(ChartedAnswer):
    """A tug's estimated power, fuel and CO2."""

    main_power_kw: Annotated[float, amount("Main power", "kW")]
    from_pull_kw: Annotated[float | None, amount("Power from pull", "kW")]
    from_hull_kw: Annotated[float | None, amount("Power from hull and speed", "kW")]
    estimated_pull_t: Annotated[float | None, amount("Bollard pull from power", "t")]
    generator_kw: Annotated[float, amount("Generators", "kW")]
    fuel_kg_h: Annotated[float, amount("Fuel", "kg/h")]
    co2_kg_h: Annotated[float, amount("CO2", "kg/h")]
    upper_case: Annotated[Burn | None, described("Upper case")]


def estimate_power(case: PowerCase) -> PowerAnswer:
    """Main and generator power, fuel and CO2, from a tug's pull or its hull and speed."""
    from_pull = from_hull = estimated_pull = None
    if case.bollard_pull_t:
        from_pull = engines.main_power_kw(case.bollard_pull_t, case.drive)
    elif case.main_power_kw:
        estimated_pull = engines.bollard_pull_t(case.main_power_kw, case.drive)
    if case.length_m and case.beam_m and case.draft_m and case.tug_speed_kn:
        factor = engines.kw_per_cubed_knot(case.length_m, case.beam_m, case.draft_m, case.drive)
        from_hull = factor * case.tug_speed_kn**3
    main_kw = case.main_power_kw or max(from_pull or 0, from_hull or 0)
    if not main_kw:
        raise InputError(
            f"The regression gives no power for a bollard pull of {case.bollard_pull_t:g} t. "
            "Give 5 t or more, or the main power."
        )

    def burn(load: float) -> Burn:
        fuel = engines.fuel_kg_h(main_kw, load, case.auxiliary_kw, case.sfc_g_kwh)
        return Burn(load=load, fuel_kg_h=fuel, co2_kg_h=fuel * engines.CO2_PER_FUEL)

    return PowerAnswer(
        method=f"Regressions for tugs with {case.drive} drive, and fuel by engine load",
        source="Górski and Giernalczyk; Fourth IMO GHG Study 2020; MEPC.364(79)",
        main_power_kw=main_kw,
        from_pull_kw=from_pull,
        from_hull_kw=from_hull,
        estimated_pull_t=estimated_pull,
        generator_kw=engines.generator_kw(main_kw),
        fuel_kg_h=burn(case.load).fuel_kg_h,
        co2_kg_h=burn(case.load).co2_kg_h,
        upper_case=burn(engines.HIGH_LOAD) if case.load < engines.HIGH_LOAD else None,
        assumptions=_assumptions(case),
        warnings=_warnings(case, main_kw, estimated_pull),
        charts=[_chart(main_kw, [burn(step / 20) for step in range(21)])],
    )


def _assumptions(case: PowerCase) -> list[str]:
    said = [
        f"Main engines at {case.load:.0%} of their power and auxiliaries at "
        f"{case.auxiliary_kw:g} kW burn gas oil. CO2 is that of the exhaust alone."
    ]
    if case.bollard_pull_t and case.length_m and not case.main_power_kw:
        said.append("Main power is the larger of the two estimates.")
    return said


def _warnings(case: PowerCase, main_kw: float, estimated_pull_t: float | None) -> list[str]:
    warnings = [
        *outside("A bollard pull", case.bollard_pull_t or estimated_pull_t, (5, 80), "t"),
        *outside("A length", case.length_m, (15, 50), "m"),
        *outside("A beam", case.beam_m, (5, 14), "m"),
        *outside("A draft", case.draft_m, (2, 6), "m"),
        *outside("A speed", case.tug_speed_kn, (11, 14), "kn"),
        *outside("A main power", round(main_kw), (0, 5000), "kW"),
    ]
    if not case.bollard_pull_t and not case.main_power_kw:
        warnings.append(
            "A compact tug's engines are sized for pull, and may be twice what its hull and "
            "speed suggest. Give the bollard pull too."
        )
    return warnings


def _chart(main_kw: float, burns: list[Burn]) -> Chart:
    percent = [100 * burn.load for burn in burns]
    return Chart(
        title=f"Fuel and CO2 with {main_kw:,.0f} kW of main power",
        x_label="Engine load (%)",
        y_label="kg/h",
        series=[
            Series.of("Fuel", percent, (burn.fuel_kg_h for burn in burns)),
            Series.of("CO2", percent, (burn.co2_kg_h for burn in burns)),
        ],
    )
