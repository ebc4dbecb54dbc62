"""Data's header facts, steps and record as JSON, for a file's own tags or for its companion."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from geocore.core.data import Data
from geocore.core.effects import Change
from geocore.core.errors import IsogamError
from geocore.core.operation import survey_after
from geocore.core.step import Step
from geocore.core.survey import Survey, stated_in


def metadata_of(data: Data) -> dict[str, Any]:
    """The facts, steps and record as plain values."""
    steps = [
        {"operation": step.operation, "parameters": dict(step.parameters)}
        | ({"automatic": list(step.automatic)} if step.automatic else {})
        for step in data.steps
    ]
    facts = dict(getattr(data, "facts", {}))
    return {"facts": facts, "steps": steps, "survey": data.survey.as_json()}


def restored(kept: Mapping[str, Any]) -> dict[str, Any]:
    """`facts`, `steps` and `survey` from what `metadata_of` gave."""
    facts = {key: str(value) for key, value in kept["facts"].items()}
    steps = tuple(
        Step(str(s["operation"]), dict(s["parameters"]), tuple(map(str, s.get("automatic", ()))))
        for s in kept["steps"]
    )
    survey = Survey.from_json(kept["survey"]) if "survey" in kept else rebuilt_survey(facts, steps)
    return {"facts": facts, "steps": steps, "survey": survey}


def rebuilt_survey(facts: Mapping[str, str], steps: Iterable[Step]) -> Survey:
    """The record of data that were stored before there was one, from their facts and history."""
    survey = Survey(**stated_in(facts))
    for step in steps:
        survey = survey_after(survey, step, Change({}))
    return survey


def metadata_text(data: Data) -> str:
    """The facts, steps and record as JSON in ASCII."""
    return json.dumps(metadata_of(data), default=str)


def metadata_in(text: object) -> dict[str, Any]:
    """`facts`, `steps` and `survey` from `metadata_text`, or nothing if the text is not ours."""
    try:
        return restored(json.loads(str(text)))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, IsogamError):
        return {}
