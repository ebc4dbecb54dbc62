import numpy as np

import geocore
from geocore.workflow import lineage
from geocore.workflow.project_file import read_project, write_project


def project_of(release, state, scratch):
    """A release's project and view, "as stored" or once today's code has saved them again."""
    if state == "as stored":
        return read_project(release / "project.isogam")
    write_project(*read_project(release / "project.isogam"), scratch / "again.isogam")
    return read_project(scratch / "again.isogam")


def check_steps_give_what_is_stored(project, layers):
    for layer in layers:
        again = lineage.computed(project, project[layer.parent].data, layer.step)
        if isinstance(again, geocore.Table):
            pairs = [(again[name], layer.data[name]) for name in layer.data.numeric]
        elif isinstance(again, geocore.FeatureSet):
            pairs = [(again.extent.region, layer.data.extent.region)]
            assert len(again.features) == len(layer.data.features)
        else:
            pairs = [(again.values, layer.data.values)]
        for now, then in pairs:
            # Over flat ground a terrain correction is only rounding, which differs by system.
            tolerance = max(2e-3 * np.nanmax(np.abs(then)), 1e-10)
            np.testing.assert_allclose(now, then, atol=tolerance, err_msg=layer.title)
