import datetime
from typing import Annotated, Literal

import numpy as np
import pytest

from geocore import Grid, IsogamError, Table
from geocore.core.declarations import ANYTHING
from geocore.core.effects import unchanged
from geocore.core.errors import ParameterError
from geocore.core.grid import Region
from geocore.core.numerals import format_number
from geocore.core.operation import OPERATIONS, find_operation, operation, record_chosen
from geocore.core.parameter_info import Metres, cells
from geocore.core.step import Step

ONES = Grid(np.ones((2, 2)), dx=120, dy=120, name="grid")


@pytest.fixture
def lift():
    @operation("Filters", "Lift", suits=ANYTHING, effect=unchanged)
    def lift(
        grid: Grid,
        *,
        height: Annotated[float, Metres(above=0, suggest=cells(4))],
        times: int | None = None,
        way: Literal["up", "down"] = "up",
        date: datetime.date | None = None,
        region: Region | None = None,
    ) -> Grid:
        """Add a height."""
        record_chosen(times=times or 1)
        return grid.with_values(grid.values + height * (times or 1))

    yield lift
    del OPERATIONS["lift"]


def test_a_result_remembers_its_step_with_what_was_chosen_for_it(lift):
    result = lift(ONES, height="2.5", way="DOWN", date="1986-04", region="0 1 2 3")
    assert result.values[0, 0] == 3.5
    plain = {"height": 2.5, "times": 1, "way": "down", "date": "1986-04-15", "region": [0, 1, 2, 3]}
    assert result.steps == (Step("lift", plain),)
    assert OPERATIONS["lift"].caption(plain) == "Lift 2.5 m"
    assert OPERATIONS["lift"].suggested(ONES) == {"height": 500}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"height": None}, "height: is needed"),
        ({"height": -1}, "height: must be above 0 m, not -1 m"),
        ({"height": "nan"}, "height: must be a number"),
        ({"height": True}, "height: must be a number"),
        ({"times": 1.5}, "times: must be a whole number"),
        ({"way": "left"}, "way: must be one of up, down"),
        ({"date": "April"}, "date: must be a date"),
        ({"region": (1, 0, 0, 1)}, "region: must be four coordinates"),
        ({"hight": 1}, "hight: lift has no such parameter"),
    ],
)
def test_a_bad_parameter_is_named_with_its_cause(lift, given, message):
    with pytest.raises(ParameterError, match=message):
        lift(ONES, **{"height": 1, **given})


def test_an_input_of_the_wrong_kind_or_with_no_values_is_refused(lift):
    with pytest.raises(IsogamError, match="needs a grid, and stations is a table"):
        lift(Table({"x": [1.0]}, name="stations"), height=1)
    with pytest.raises(IsogamError, match="every node is null"):
        lift(ONES.with_values(np.full((2, 2), np.nan)), height=1)


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(ParameterError, match="Did you mean 'upward'"):
        find_operation("upwad")


@pytest.mark.parametrize(
    ("value", "text"),
    [(1250.0, "1,250"), (-0.035, "-0.035"), (58214.546, "58,214.5"), (3e-7, "3e-07"), (0, "0")],
)
def test_numbers_are_written_as_people_write_them(value, text):
    assert format_number(value) == text
