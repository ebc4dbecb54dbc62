import numpy as np

import geocore
from geocore.workflow import lineage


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
