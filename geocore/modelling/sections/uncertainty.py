"""How well the readings hold each fitted value, and which values they cannot tell apart."""

import numpy as np

from geocore.core import progress
from geocore.core.numerals import listed, significant
from geocore.core.section import FIELD_UNITS, Estimate, Section
from geocore.modelling.sections.free_values import FreeValue

# Two values are confounded if they are so correlated, and each is unsure by this share of its size.
_CORRELATED, _UNSURE = 0.98, 0.1
# Real readings are never fitted better than this share of their spread, so that is allowed for.
_LEAST_NOISE = 0.02
_UNBOUNDED = 100
_MOST_PAIRS = 4


def estimates(
    section: Section,
    free: list[FreeValue],
    numbers: np.ndarray,
    slopes: dict[str, np.ndarray],
    missed: dict[str, np.ndarray],
) -> tuple[Estimate, ...]:
    """Each value and level with its standard deviation, as if the model were linear about them."""
    levels = [kind for kind in FIELD_UNITS if kind in missed and kind not in section.levels]
    labels = [(section.bodies[v.body].name, v.name, v.unit) for v in free]
    labels += [("", f"{kind} level", FIELD_UNITS[kind]) for kind in levels]
    values = np.array([*numbers, *(missed[kind].mean() for kind in levels)])
    spread = {kind: float(each.values.std()) or 1.0 for kind, each in section.observed.items()}
    sizes = [
        abs(n) if v.name in ("width", "density", "susceptibility") else 0
        for v, n in zip(free, numbers, strict=True)
    ]
    scales = np.array(
        [
            *(s or v.scale for s, v in zip(sizes, free, strict=True)),
            *(spread[kind] for kind in levels),
        ]
    )
    noise = {
        kind: effective_noise(residual - section.levels.get(kind, residual.mean()), len(values))
        for kind, residual in missed.items()
    }

    def covariance(least: float) -> np.ndarray:
        rows = [
            np.hstack([slope, np.tile([-float(k == kind) for k in levels], (len(slope), 1))])
            * (scales / max(noise[kind], least * spread[kind]))
            for kind, slope in slopes.items()
        ]
        _, strengths, ways = np.linalg.svd(np.vstack(rows), full_matrices=False)
        # What no reading feels is unsure by a thousand times its size, and not without end.
        return (ways.T / (strengths**2 + 1e-6)) @ ways

    if not len(values):
        return ()
    likely = covariance(_LEAST_NOISE)
    found, cautious = np.sqrt(np.diag(covariance(1e-9))), np.sqrt(np.diag(likely))
    result = tuple(
        Estimate(
            body,
            name,
            float(value),
            significant(error * scale, 2) if unsure < _UNBOUNDED else None,
            unit,
        )
        for (body, name, unit), value, error, scale, unsure in zip(
            labels, values, found, scales, cautious, strict=True
        )
    )
    _warn(result, likely / np.outer(cautious, cautious), cautious)
    at_bounds = [
        estimate.title
        for estimate, value in zip(result, free, strict=False)
        if min(estimate.value - value.low, value.high - estimate.value) < 1e-4 * value.scale
    ]
    if at_bounds:
        progress.warn(f"These ended at a bound, and are only limits: {listed(at_bounds)}.")
    return result


def effective_noise(residual: np.ndarray, fitted: int) -> float:
    """The white noise that would mislead as much. Residuals that run in waves count as fewer."""
    power = float(residual @ residual)
    alike = np.clip(residual[1:] @ residual[:-1] / (power or 1), 0, 1 - 4 / max(len(residual), 5))
    return float(np.sqrt(power / max(len(residual) - fitted, 1) * (1 + alike) / (1 - alike)))


def _warn(found: tuple[Estimate, ...], correlation: np.ndarray, unsure: np.ndarray) -> None:
    linked = np.triu(abs(correlation), 1) * (np.minimum.outer(unsure, unsure) > _UNSURE)
    pairs = sorted(np.argwhere(linked > _CORRELATED).tolist(), key=lambda p: -linked[p[0], p[1]])
    for one, other in pairs[:_MOST_PAIRS]:
        progress.warn(
            f"“{found[one].title}” and “{found[other].title}” cannot be told apart: a change in "
            "one is made up by the other. Hold one of them at a known value."
        )
    told = {at for pair in pairs[:_MOST_PAIRS] for at in pair}
    if loose := [e.title for at, e in enumerate(found) if unsure[at] > 1 and at not in told]:
        progress.warn(f"The readings hardly hold these values: {listed(loose)}.")
