"""The units of derived grids."""

import re

_POWERS = {"": 1.0, "²": 2.0, "³": 3.0}
_METRES = re.compile(r"(?P<base>.+)(?P<sign>[/·])m(?:(?P<raised>[²³]?)|\^(?P<power>\d+(\.\d+)?))")


def per_metre(unit: str, order: float = 1) -> str:
    """The unit after `order` derivatives, or integrals if negative: nT, nT/m, nT/m², nT·m.

    An unknown unit stays unknown.
    """
    if not unit:
        return ""
    if found := _METRES.fullmatch(unit):
        power = float(found["power"]) if found["power"] else _POWERS[found["raised"]]
        unit, order = found["base"], order + (power if found["sign"] == "/" else -power)
    if abs(order) < 1e-9:
        return unit
    marks = {power: mark for mark, power in _POWERS.items()}
    return f"{unit}{'/' if order > 0 else '·'}m{marks.get(abs(order), f'^{abs(order):g}')}"
