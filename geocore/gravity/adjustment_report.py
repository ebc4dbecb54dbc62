"""What an adjustment has to tell: its fit, its scale factors, and what is doubtful."""

from typing import TYPE_CHECKING

import numpy as np

from geocore.core import progress
from geocore.core.instants import instant_text
from geocore.core.numerals import listed
from geocore.gravity.network import Solution
from geocore.gravity.network_checks import POOR_FIT, suspects

if TYPE_CHECKING:
    from pandas import DataFrame

_STRANGE_SCALE = 0.01
_STRANGE_SHIFT = 1.0  # mGal across the network.
_WILD_DRIFT = 0.5  # mGal in a day's work.


def report(
    solution: Solution, used: "DataFrame", visits: "DataFrame", places: "DataFrame | None"
) -> dict[int, str]:
    """Give the notes and warnings. Returns a flag for each suspect row of `visits`."""
    rms = np.sqrt(np.mean(solution.residual**2))
    progress.inform(
        f"{len(used):,} occupations of {len(solution.gravity):,} stations fit with an RMS residual "
        f"of {rms:.4f} mGal."
    )
    _report_meters(solution, used)
    names = visits.groupby("key", sort=False)["station"].first()
    if loose := names[~names.index.isin(used["key"])].tolist():
        progress.warn(
            f"Nothing ties these stations to a base, so they have no value: {listed(loose)}."
        )
    if places is not None and (unplaced := names[~names.index.isin(places.index)].tolist()):
        progress.warn(
            f"The table of stations lacks these, which keep any logged place: {listed(unplaced)}."
        )
    heights = visits.groupby("key")["height"].median()
    if len(heights) > 2 and heights.nunique() == 1 and places is None:
        progress.warn(f"Every station is logged at {heights.max():g} m. Give a table of stations.")
    return _report_faults(solution, used, rms)


def _report_meters(solution: Solution, used: "DataFrame") -> None:
    for at, (name, factor) in enumerate(zip(used["meter"].unique(), solution.scale, strict=True)):
        if at not in solution.network.scales and abs(factor - 1) > 1e-6:
            said = f"Meter {name} has a scale factor of {factor:.6f}."
            if abs(factor - 1) > _STRANGE_SCALE:
                said += " That is far from 1: check the bases' values."
            matters = abs(factor - 1) * np.ptp(solution.gravity) > _STRANGE_SHIFT
            (progress.warn if matters else progress.inform)(said)
    days = used.assign(drift=abs(solution.drift)).groupby("day")
    titles = [
        f"{rows['meter'].iloc[0]} on {instant_text(rows['seconds'].min())[:10]}" for _, rows in days
    ]
    if unseen := [titles[day] for day in solution.unseen_drifts]:
        progress.warn(
            f"No station is read twice by meter {listed(unseen)}, so no drift is taken off."
        )
    drifts = days["drift"].max().to_numpy()
    if drifts.max() > _WILD_DRIFT:
        progress.warn(
            f"Meter {titles[drifts.argmax()]} drifts by {drifts.max():.2f} mGal, which no sound "
            "meter does. Its stations are doubtful."
        )


def _report_faults(solution: Solution, used: "DataFrame", rms: float) -> dict[int, str]:
    faults, scatter = suspects(solution)
    told, flags = [], dict[int, str]()
    for fault in faults:
        row = used.iloc[fault.row]
        when = instant_text(row["seconds"])[:16]
        where = f"occupation {row['occupation']} ({row['station']} at {when} UTC)"
        if fault.is_tare:
            told.append(f"the meter jumped by {fault.size:+.3f} mGal just before {where}, a tare")
        else:
            told.append(f"{where} is off by {fault.size:+.3f} mGal")
        flags.setdefault(int(used.index[fault.row]), "tare" if fault.is_tare else "suspect")
    if told:
        progress.warn(
            f"It seems that {', or '.join(told[:4])}. Leave a bad occupation out, or name a tare, "
            "and look again."
        )
    if scatter > POOR_FIT:
        progress.warn(
            f"The residuals, with an RMS of {rms:.3f} mGal, are far above a meter's noise. Look at "
            "the drift, the stations' names and the bases' values."
        )
    return flags
