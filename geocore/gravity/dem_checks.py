"""Comparing the stations' heights with the DEM's ground, and naming the cause of a misfit."""

from collections.abc import Iterator

import numpy as np

from geocore.core import progress
from geocore.core.units import METRES_IN

_FOOT = METRES_IN["ft"]
# The geoid is nowhere further from the ellipsoid than this, in metres.
_GEOID = 110
# Fewer stations than this may share a small misfit by chance.
_SEVERAL = 3
_COARSE_CELL = 500


def check_ground(height: np.ndarray, results: np.ndarray, pin: bool) -> None:
    """Warn if stations on land miss the DEM's ground: by far, or nearly all in the same way.

    `results` are their terrain corrections. A coarse DEM is rightly further off than a fine one.
    """
    ground, afloat = results["ground"], results["afloat"] == 1
    misfit, cell = abs(height - ground), np.minimum(results["cell"], 4000)
    far = (misfit > 50 + 0.1 * cell) & ~afloat
    # Where most stations at 0 are afloat, the rest are ships that the DEM's coast puts ashore.
    ashore = height != 0 if afloat.sum() > np.sum(height == 0) / 2 else ~afloat
    causes: list[str] = []
    if ashore.any():
        shared = ashore.sum() >= _SEVERAL and np.median((misfit - 0.03 * cell)[ashore]) > 10
        if shared or far[ashore].mean() > 0.5:
            causes = list(_causes(height[ashore], ground[ashore], pin))
    if far.any():
        finding = (
            f"{far.sum():,} of {len(far):,} stations are far above or below the DEM, by up to "
            f"{misfit[far].max():,.0f} m."
        )
    elif causes:
        finding = f"The stations are typically {np.median(misfit[ashore]):,.0f} m off the DEM."
    else:
        return
    effect = " Pinning hides much of that." if pin else ""
    cause = f"It is likely that {', or that '.join(causes)}." if causes else _advice(far, cell)
    progress.warn(f"{finding} {cause}{effect} See the column 'height_difference'.")


def _causes(height: np.ndarray, ground: np.ndarray, pin: bool) -> Iterator[str]:
    """The mistakes of which each would explain most of the misfit."""
    difference = height - ground
    offset, typical = float(np.median(difference)), np.median(abs(difference))

    def explains(rest: np.ndarray) -> bool:
        return bool(np.median(abs(rest)) < typical / 5)

    if np.mean(height == 0) > 0.5 and offset < 0:
        yield "these are ships, and the DEM holds depths, positive down: multiply it by −1"
        return
    if np.ptp(height) > 20 and np.ptp(ground) < 8 and 0 < ground.max() <= 255 and typical > 20:
        yield "the DEM is a mask, since it is the same under stations of many heights"
        return
    if explains(height + ground):
        yield "the DEM or the stations' heights are depths, positive down"
    for unit, size in (("feet", _FOOT), ("decimetres", 0.1), ("centimetres", 0.01), ("km", 1000)):
        # A small unit shrinks the misfit of any heights, so the rest is judged against those too.
        for what, stated, other in (
            ("stations' heights", height, ground),
            ("DEM's heights", ground, height),
        ):
            rest = stated * size - other
            if explains(rest) and np.median(abs(rest)) < 0.25 * np.median(abs(other)):
                yield f"the {what} are in {unit}: assign that unit"
    # Stations that are not pinned may really be in the air.
    if abs(offset) < _GEOID and explains(difference - offset) and (pin or offset < 0):
        trees = ", or the DEM follows treetops or roofs" if -40 < offset < 0 else ""
        side = "above" if offset > 0 else "below"
        yield f"the stations or the DEM have ellipsoidal heights (all lie {side} it){trees}"


def _advice(far: np.ndarray, cell: np.ndarray) -> str:
    size = float(np.median(cell[far]))
    if far.mean() > 0.5 or (far.mean() > 0.2 and size < _COARSE_CELL and far.sum() >= _SEVERAL):
        return (
            "Their positions or the DEM may be in the wrong coordinate system, or have x and y "
            "swapped. Check those, and their heights."
        )
    if size >= _COARSE_CELL:
        return "The DEM is too coarse for steep ground, or their heights or positions are wrong."
    return "Check their heights and positions."
