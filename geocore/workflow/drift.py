"""Which layers have a drift to plot."""

from geocore.core.operation import presets_in
from geocore.core.step import Step
from geocore.workflow.project import Layer


def drift_step(layer: Layer) -> Step | None:
    """The step that gives the occupations behind a layer, if it is a gravimeter's adjustment."""
    if layer.step is None:
        return None
    for _, step in presets_in("drift"):
        if layer.step.operation == step.operation:
            return Step(step.operation, {**layer.step.parameters, **step.parameters})
    return None
