import gc

import pytest

from app.state import jobs


@pytest.fixture(autouse=True)
def no_job_outlives_its_test():
    # As in the window itself: a collection in a worker would destroy widgets on the wrong thread.
    gc.disable()
    yield
    assert jobs.stop_all(60), "a job ignored its cancelling"
    gc.collect(1)
    gc.enable()
