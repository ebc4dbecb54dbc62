"""Working out in a worker what the window will ask of new data at once."""

from app.state.map_camera import metres_at_middle
from geocore.core.data import Data


def with_caches_filled(data: Data) -> Data:
    """The same data, whose description, extent and usual column are now known."""
    data.describe()
    getattr(data, "main_column", None)
    if data.extent:
        metres_at_middle(data.extent)
    return data
