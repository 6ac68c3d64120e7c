"""Gusts: seeded series with the Frøya spectrum, as a whole hull feels them."""

from functools import lru_cache

import numpy as np

from tugcast.arrays import Floats

SAMPLE_S = 2.0
# A series repeats after this many samples, which is over an hour.
SAMPLES = 2048

# Assumed: the periods that count, and how fast gusts at two places on the hull cease to agree.
_SHORTEST_S, _LONGEST_S, _DECAY = 16.0, 600.0, 10.0
# The variance across the wind over that along it (IEC 61400-1).
_ACROSS = 0.64
# The design wind is the highest mean over the first of these times within the second.
_GUST_S, _WITHIN_S = 30.0, 600.0
# The spectrum has no shape in a dead calm.
_LEAST_MEAN_MS = 0.5

_ALL_HZ = np.fft.rfftfreq(SAMPLES, SAMPLE_S).astype(np.float64)
_USED = (_ALL_HZ >= 1 / _LONGEST_S) & (_ALL_HZ <= 1 / _SHORTEST_S)
_HZ, _BAND_HZ = _ALL_HZ[_USED], _ALL_HZ[1]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def spectrum_m2_s(frequency_hz: Floats, mean_ms: float) -> Floats:
    """The Frøya spectrum of the wind's speed at a height of 10 m (ISO 19901-1)."""
    scaled = 172 * frequency_hz * (mean_ms / 10) ** -0.75
    return np.asarray(320 * (mean_ms / 10) ** 2 / (1 + scaled**0.468) ** (5 / 1.404))


def unit_gusts(mean_ms: float, loa_m: float, seeds: tuple[int, ...]) -> Floats:
    """Gusts shaped (kind, seed, sample), for a design wind that is 1 m/s above the mean.

    The kinds are along the wind and across it, both as means over the hull, and the first moment
    along the hull of the gusts, which turns the ship. With a `loa_m` of 0 they are at a point.
    """
    mean_ms = max(mean_ms, _LEAST_MEAN_MS)
    variances = spectrum_m2_s(_HZ, mean_ms) * _BAND_HZ
    variances /= _expected_peak_ms(variances) ** 2

    # Each double integral over the hull is a single one over the distance between two places.
    apart = (_NODES + 1) / 2
    agreement = _WEIGHTS * np.exp(-np.outer(_DECAY * _HZ * loa_m / mean_ms, apart))
    whole = agreement @ (1 - apart)
    turning = np.maximum(agreement @ (1 - 3 * apart + 2 * apart**3) / 12, 0)

    amplitudes = np.sqrt(2 * variances * np.array([whole, _ACROSS * whole, turning]))
    waves = np.zeros((3, len(seeds), _ALL_HZ.size), dtype=np.complex128)
    waves[..., _USED] = amplitudes[:, None] * np.exp(1j * _phases_rad(seeds))
    return np.fft.irfft(waves) * (SAMPLES / 2)


def _expected_peak_ms(variances: Floats) -> float:
    """By how much the highest 30 s mean in 10 minutes exceeds the mean, by Davenport's factor."""
    smoothed = variances * np.sinc(_HZ * _GUST_S) ** 2
    crossings_hz = np.sqrt(smoothed @ _HZ**2 / smoothed.sum())
    root = np.sqrt(2 * np.log(crossings_hz * _WITHIN_S))
    return float((root + np.euler_gamma / root) * np.sqrt(smoothed.sum()))


@lru_cache(maxsize=4)
def _phases_rad(seeds: tuple[int, ...]) -> Floats:
    each = [np.random.default_rng(seed).uniform(0, 2 * np.pi, (3, _HZ.size)) for seed in seeds]
    return np.stack(each, axis=1)
