"""A grid's header facts and steps as one piece of JSON, for the formats that have room for it."""

import json
from typing import Any

from geocore.core.grid import Grid
from geocore.core.step import Step


def history_text(grid: Grid) -> str:
    """The facts and steps, in ASCII."""
    steps = [{"operation": s.operation, "parameters": dict(s.parameters)} for s in grid.steps]
    return json.dumps({"facts": dict(grid.facts), "steps": steps}, default=str)


def history_labels(text: object) -> dict[str, Any]:
    """`facts` and `steps` for a `Grid`, or nothing if the text is not ours."""
    try:
        kept = json.loads(str(text))
        return {
            "facts": {key: str(value) for key, value in kept["facts"].items()},
            "steps": tuple(Step(str(s["operation"]), dict(s["parameters"])) for s in kept["steps"]),
        }
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}
