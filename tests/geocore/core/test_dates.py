import datetime

import numpy as np
import pytest

from geocore import Table
from geocore.core.dates import days_of
from geocore.core.errors import ParameterError

MARCH = [datetime.date(2019, 3, day).toordinal() for day in (4, 25)]


@pytest.mark.parametrize(
    "entries",
    [
        ["2019-03-04", "2019/3/25"],
        ["2019-03-04T10:15:30Z", "2019-03-25 23:59:59.5+09:00"],
        ["04-Mar-2019", "25MAR19"],
        ["Monday, March 4th, 2019", "Mar 25 2019 1:05 PM"],
        ["04/03/2019", "25/03/2019"],
        ["3/4/19 10:15", "3/25/19 10:15"],
        ["19-03-04", "19-03-25"],
        ["04-03-19", "25-03-19"],
        [190304, 190325],
        ["4.3.2019", "25.03.2019"],
        ["2019년 3월 4일", "2019. 3. 25."],
        [20190304, 20190325],
        [20190304101530, 20190325101530],
        [4032019, 25032019],
        [43528.43, 43549],
        [2019063, 2019084],
        [2019.171, 2019.229],
        [1551694530, 1553508930],
    ],
)
def test_dates_as_they_are_written(entries):
    assert days_of(Table({"date": np.array(entries)})).tolist() == MARCH


@pytest.mark.parametrize("name", ["Date_UTC", "Reading Date", "GPSDate", "timestamp", "Time"])
def test_the_column_is_found_by_its_words(name):
    table = Table({"processing_date": ["2024-01-01"] * 2, name: ["2019-03-04 10:00", ""]})
    np.testing.assert_equal(days_of(table), [MARCH[0], np.nan])


@pytest.mark.parametrize(
    "columns",
    [
        {"Year": [2019, 19], "Month": [3, 3], "Day": [4, 25]},
        {"yr": [2019, 2019], "Julian_Day": [63.4, 84]},
        {"decimal_year": [2019.171, 2019.229]},
    ],
)
def test_a_dates_parts_in_columns_of_their_own(columns):
    assert days_of(Table(columns)).tolist() == MARCH


def test_a_table_without_dates():
    assert days_of(Table({"time": ["10:15:30"], "datum": ["WGS84"]})) is None


def test_an_unsettled_order_is_named_and_the_heading_settles_it():
    with pytest.raises(ParameterError, match=r"2019-03-04 \(day first\) or 2019-04-03") as refusal:
        days_of(Table({"date": ["04/03/2019", "05/03/2019"]}))
    assert refusal.value.parameter == "date_order"
    assert days_of(Table({"date (dd/mm/yyyy)": ["04/03/2019"]})).tolist() == MARCH[:1]
    assert days_of(Table({"DATE_YYMMDD": [190304]})).tolist() == MARCH[:1]


@pytest.mark.parametrize("entries", [["25/03/2019", "03/25/2019"], ["2019-03-04", "spring"]])
def test_an_entry_that_is_no_date_is_named(entries):
    with pytest.raises(ParameterError, match=entries[1]):
        days_of(Table({"date": entries}))
