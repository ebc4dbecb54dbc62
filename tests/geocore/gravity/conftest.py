import pytest

import geocore
from geocore.core import progress
from tests.geocore.gravity.grounds import with_sea


@pytest.fixture(autouse=True)
def notices():
    """The messages that the work gave, which would otherwise be Python warnings."""
    messages = []
    with progress.watching(progress.Monitor(on_notice=lambda n: messages.append(n.message))):
        yield messages


@pytest.fixture(scope="session")
def riviera(data):
    """The Maritime Alps at 3″, falling to a made-up sea 2,500 m deep."""
    return with_sea(geocore.read(data / "gravity/dem/N43E007.hgt"))
