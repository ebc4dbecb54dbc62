"""Every ordered pair of operations is right, or is objected to.

The pairs come from the declarations. A result is right if it equals the closed form that its own
record describes, or finds the source at its true depth.
"""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pyproj
import pytest
from scipy.ndimage import map_coordinates

import geocore
from geocore import Grid, IsogamError, Section, Step, Survey, Table, Volume
from geocore.core.declarations import ANYTHING
from geocore.core.effects import Change
from geocore.core.operation import OPERATIONS, apply, operation, survey_after
from geocore.core.units import Unit
from tests.geocore.chains import buried_ball as ball
from tests.geocore.chains.buried_ball import ANOMALY, DEPTH, SENSOR, X, Y, warned
from tests.geocore.forward.prisms import Prism, magnetic_field
from tests.geocore.modelling.bodies import angle_between

# Operations that assume nothing of a map, so that they may follow a tilt or a shading.
FOR_ANY_MAP = {
    *("lowpass", "highpass", "bandpass", "directional", "remove_trend", "horizontal_gradient"),
    *("automatic_gain", "shade", "despike", "decorrugate", "fill_holes", "arithmetic", "mask"),
    *("crop", "resample", "reproject", "mosaic", "assign", "set_survey"),
}
SHAPE = ("attribute", "shortest", "longest", "coarsest_cell", "filtered_by", "horizontal_order")


def inset(grid):
    return np.add(grid.region, (500, -300, 400, -600))


def offered_index(grid):
    """The index that Euler's form offers is a dyke's, and a ball's is two more."""
    return OPERATIONS["euler"].suggested(grid)["structural_index"] + 2


def neighbour(grid):
    """The same data again, a little to the east."""
    return geocore.crop(grid, region=(grid.centre[0], *grid.region[1:]))


def across(data):
    """A profile through the middle, from west to east."""
    west, east, south, north = data.extent.region
    return west, (south + north) / 2, east, (south + north) / 2


GIVEN = {
    "arithmetic": [{"operator": "multiply", "constant": 1000}],
    "assign": [lambda data: {"crs": data.crs}],
    "mask": [lambda grid: {"outside": geocore.crop(grid, region=inset(grid))}],
    "mosaic": [lambda grid: {"others": [neighbour(grid)]}],
    "crop": [lambda grid: {"region": inset(grid)}],
    "resample": [{"cell": 80}, {"cell": 250}],
    "reproject": [{"crs": "EPSG:32634"}],
    "set_survey": [{"altitude": 300}],
    "upward": [{"height": 200}],
    "regional": [{"height": 200}],
    "residual": [{"height": 200}, {"height": 3000}],
    "downward": [{"depth": 50}],
    "lowpass": [{"wavelength": 400}, {"wavelength": 1500}],
    "highpass": [{"wavelength": 2000}, {"wavelength": 9000}],
    "derivative": [{}, {"axis": "x"}, {"method": "space"}],
    "despike": [{"threshold": 20}, {"threshold": 0, "window": 700}],
    "remove_trend": [{}, {"order": 4}, {"keep": "trend", "order": 2}],
    "decorrugate": [{"line_spacing": 100}, {"line_spacing": 100, "keep": "noise"}],
    "euler": [lambda grid: {"structural_index": offered_index(grid)}],
    "spectrum": [lambda grid: {"fractal": 0 if grid.survey.quantity == "gravity" else -2}],
    "image3d": [{"layers": 10, "thickness": 100, "iterations": 8}],
    "invert": [{"cell": 200, "depth": 1600}],
    "equivalent_sources": [lambda data: {"dem": ground_under(data), "elevation": 600, "depth": 400,
                                      "damping": 1e-4}],
    "edge_uncertainty": [{"of": "upward height=200"}],
    "terrain": [lambda _: {"dem": [dem()], "radius": 2000}],
    "worms": [{"heights": [200]}],
    "terrain_map": [{"every": 16, "radius": 500}],
    "adjust": [{"base": "A=980000"}],
    "diurnal": [{"base": Table({"datetime": ["2020-01-01T00:00:00", "2020-01-01T23:00:00"],
                                "nT": [5e4, 5e4]})}],
    "new_section": [lambda data: {"through": across(data)}],
    "section_response": [{"model": Section()}],
    "fit_section": [{"model": Section()}],
    "basement": [{"contrast": 400}],
    "leave_out": [{"rows": "40-44"}],
    "lag_correct": [{"distance": 2}],
    "line_lowpass": [{"wavelength": 250}],
    "grid": [lambda table: {"value": table.main_column, "cell": 100}],
}  # fmt: skip
CHOICES = [(name, index) for name in OPERATIONS for index in range(len(GIVEN.get(name, [{}])))]


def step_for(choice, data):
    """The operation with the values that its form would open with, unless others are given."""
    name, index = choice
    given, declared = GIVEN.get(name, [{}])[index], OPERATIONS[name]
    given = given(data) if callable(given) else given
    needed = {n for n, p in declared.parameters.items() if p.required} - given.keys()
    needed |= {"layer"} & declared.parameters.keys()
    suggested = declared.suggested(data) if needed else {}
    return Step(name, {n: suggested[n] for n in needed} | given)


def attempt(choice, data):
    """The step and its result, or None if the data are of another kind or it objects."""
    declared = OPERATIONS[choice[0]]
    if not isinstance(data, declared.takes):
        return None
    try:
        step = step_for(choice, data)
        if declared.objections(data, step.parameters):
            return None
        result, warnings = warned(lambda: apply(step, data))
    except IsogamError:
        return None
    return None if warnings else (step, result)


@cache
def dem():
    return replace(ball.nodes(count=121), values=np.full((121, 121), 200.0), unit="m")


def ground_under(data):
    """A table's readings are at 200 m, and a grid's are above the DEM by the sensor's height."""
    return dem() if isinstance(data, Grid) else dem().with_values(dem().values - SENSOR)


def readings(grid, **columns):
    units = dict.fromkeys(columns, grid.unit)
    x, y = (axis.ravel() for axis in grid.nodes())
    columns = {"x": x, "y": y, "height": np.full(x.size, 200.0)} | columns
    return Table(columns, units=units, crs=grid.crs, survey=replace(grid.survey, quantity=None))


def flown(grid):
    """The grid's rows as flight lines, and every tenth column as a tie."""
    table, rows = readings(grid, tmi=grid.values.ravel()), np.arange(grid.values.size)
    ties = rows.reshape(grid.values.shape).T[5::10].ravel()
    columns = {name: column[np.r_[rows, ties]] for name, column in table.columns.items()}
    columns["line"] = np.r_[rows // grid.nx, 9000 + ties % grid.nx]
    columns["time_s"] = np.arange(len(columns["line"])) + 0.5
    return replace(table, columns=columns, survey=replace(table.survey, date="2020-01-01"))


@cache
def starts():
    total = ball.field(replace(ANOMALY, quantity="total field"))
    gravity = ball.field(Survey(quantity="gravity", sensor_height=SENSOR))
    return {
        "total field": total,
        "gravity": gravity,
        "readings": readings(total, tmi=total.values.ravel()),
        "lines": flown(total),
        "stations": readings(gravity, gravity=981_850 + gravity.values.ravel()),
    }


@pytest.fixture(autouse=True)
def one_draw(monkeypatch):
    monkeypatch.setattr(sys.modules["geocore.filters.edge_uncertainty"], "_DRAWS", 1)


def conditions(survey):
    """The parts of a record that fix the ball's field."""
    vertical = survey.order - survey.horizontal_order
    field = () if survey.quantity == "gravity" else (survey.inclination,)
    return survey.sensor_height, vertical, *field


def reshapes(before, result, plain):
    """Whether the last step declares that it makes of a plain field what no closed form gives."""
    after = survey_after(plain, result.steps[-1], Change({}, before, result))
    changed = any(getattr(plain, part) != getattr(after, part) for part in SHAPE)
    return changed and conditions(plain) == conditions(after)


def in_base_units(grid):
    unit = Unit.parsed(grid.unit)
    return grid.values * unit.base_size * unit.length_size


def misfit(result, expected):
    """The RMS difference over the truth's, in the middle and less the level and slope."""
    rows, columns = (slice(count // 4, -count // 4) for count in result.values.shape)
    found, true = (in_base_units(grid)[rows, columns] for grid in (result, expected))
    y, x = np.indices(found.shape)
    known = np.isfinite(found + true)
    plane = np.linalg.qr(np.column_stack([x[known] * 0 + 1, x[known], y[known]]))[0]
    found, true = (part[known] - plane @ (plane.T @ part[known]) for part in (found, true))
    if (expected.unit and not result.unit) or not (result.unit or expected.unit):
        found *= true.std() / (found.std() or 1)
    return np.std(found - true) / (true.std() or 1)


def moved_to(nodes, grid):
    """The grid's values at the same places on the ground as other nodes."""
    places = pyproj.Transformer.from_crs(nodes.crs, grid.crs, always_xy=True)
    column, row = grid.index(*places.transform(*nodes.nodes()))
    values = map_coordinates(np.nan_to_num(grid.values - grid.statistics.mean), [row, column])
    return replace(nodes, values=values, unit=grid.unit)


def true_grid(start, steps, first, second):
    """What two steps should give, or None if the second reshapes whatever it is given."""
    one, two = reshapes(start, first, start.survey), reshapes(first, second, start.survey)
    if two:
        return None
    if not one:
        return ball.field(second.survey, second)
    if conditions(first.survey) == conditions(second.survey):
        return moved_to(second, first)
    shape = {part: getattr(start.survey, part) for part in SHAPE}
    order = second.survey.order - second.survey.horizontal_order
    return apply(steps[0], ball.field(replace(second.survey, order=order, **shape), start))


def near_the_ball(solutions):
    """Where no noise drowns them, the faint errors at the edges give solutions of their own."""
    places = pyproj.Transformer.from_crs(solutions.crs, ball.CRS, always_xy=True)
    x, y = places.transform(solutions["x"], solutions["y"])
    return np.hypot(x - X, y - Y) < 1500


def depth_found(result):
    if isinstance(result, Table):
        return np.median(result["depth"][near_the_ball(result)])
    if isinstance(result, Volume):
        strong = np.where(result.values > result.statistics.max / 2, result.values, 0)
        ground = result.elevations is not None and result.mesh.top - np.nanmedian(result.ground)
        return np.average(result.depths, weights=strong.sum(axis=(1, 2))) - ground
    return result.layers[0].depth - SENSOR


def tracing_faults(name, grid, traced):
    """Tracing only marks places on whatever it is given, but worms continue it as a field."""
    if name == "worms" and grid.survey.attribute:
        yield f"took a {grid.survey.attribute} for a field"
    if traced.crs != grid.crs:
        yield "lost its place"


def direction_faults(data, found):
    """The ball is magnetised along the field that the record gives."""
    along = data.survey.inclination, data.survey.declination
    if (off := angle_between((found.inclination, found.declination), along)) > 8:
        yield f"found a direction {off:.0f}° off"


def faults(start, steps, first, second):
    """What is wrong with the result of two steps that drew no objection."""
    name = steps[1].operation
    if isinstance(second, geocore.Parts):
        if not np.allclose(
            sum(part.values for part in second.values()), first.values, equal_nan=True
        ):
            yield "its parts do not sum to the input"
        return
    if isinstance(second, geocore.MagnetisationDirection):
        yield from direction_faults(first, second)
        return
    if name in ("new_section", "basement"):
        if first.survey.attribute or first.survey.order:
            yield f"took a {first.survey.title} for the field"
        return
    if name in ("lineaments", "worms"):
        yield from tracing_faults(name, first, second)
        return
    if isinstance(first, Grid) and first.survey.attribute:
        if name not in FOR_ANY_MAP and not second.survey.horizontal_order:
            yield f"took a {first.survey.attribute} for a field"
        elif not second.survey.attribute:
            yield "forgot that it is no field"
    if not isinstance(second, Grid | Table) or "depth" in getattr(second, "columns", ()):
        if abs(depth_found(second) / DEPTH - 1) > 0.15:
            yield f"found a depth of {depth_found(second):.0f} m"
    elif isinstance(second, Grid) and isinstance(first, Grid):
        expected, _ = warned(lambda: true_grid(start, steps, first, second))
        # An integral owes much to the field beyond the edge, which is only predicted.
        integrated = name in ("vertical_integral", "pseudogravity")
        if expected and misfit(second, expected) > (0.1 if integrated else 0.05):
            yield f"is {misfit(second, expected):.0%} off"


def label(choice):
    return "{}-{}".format(*choice)


def check_all_after(start, choice, followers=CHOICES, judge=faults):
    """Judge each quiet pair that begins with `choice`, and return the names of its seconds."""
    step, first = attempt(choice, start) or (None, None)
    if isinstance(first, Table) and isinstance(start, Grid):
        return set()  # Solutions have a test of their own.
    outcomes = {each: outcome for each in followers if (outcome := attempt(each, first))}
    found = [
        f"{label(each)} {fault}"
        for each, (following, second) in outcomes.items()
        for fault in judge(start, (step, following), first, second)
    ]
    assert not found, f"After {label(choice)}: " + "; ".join(found)
    return {name for name, _ in outcomes}


def taking(kind):
    return [choice for choice in CHOICES if kind in OPERATIONS[choice[0]].takes]


@pytest.mark.parametrize("choice", taking(Grid), ids=label)
def test_every_pair_on_a_total_field(choice):
    quiet = check_all_after(starts()["total field"], choice)
    if choice[0] in ("upward", "downward", "remove_igrf", "rtp", "reproject", "crop", "mosaic"):
        assert quiet >= {"rtp", "derivative", "tilt", "euler", "spectrum", "image3d", "separate"}


@pytest.mark.parametrize("choice", [c for c in taking(Grid) if c[0] not in FOR_ANY_MAP], ids=label)
def test_every_pair_on_gravity(choice):
    quiet = check_all_after(starts()["gravity"], choice)
    assert not quiet & {"rtp", "rte", "pseudogravity", "image3d", "remove_igrf", "terrain_map"}


@cache
def pluton():
    """A deep-rooted body with upright sides, at the pole: the only kind that tilt-depth suits."""
    body = Prism(X - 3000, X + 3000, Y - 3000, Y + 3000, DEPTH, 40_000, 1)
    field = magnetic_field(ball.nodes(count=120), [body], height=SENSOR)
    return replace(field, survey=replace(ANOMALY, inclination=90, declination=0))


@pytest.mark.parametrize("choice", taking(Grid), ids=label)
def test_tilt_depth_after_anything(choice):
    def judge(start, steps, first, second):
        if abs((depth := np.median(second["depth"])) / DEPTH - 1) > 0.2:
            yield f"found a depth of {depth:.0f} m"

    quiet = check_all_after(pluton(), choice, [("tilt_depth", 0)], judge)
    assert quiet or choice[0] not in ("upward", "downward", "rtp", "reproject")


def table_faults(start, steps, first, second):
    """Over a flat plain every anomaly is the ball's field, but for a level and a slope."""
    if isinstance(first, Grid) or not isinstance(second, Grid | Table):
        yield from faults(start, steps, first, second)
        return
    if isinstance(second, Table):
        if second.survey.quantity == "other":  # It lists crossings.
            return
        if any(
            not np.array_equal(second.columns[n], first.columns[n], True) for n in first.numeric
        ):
            yield "changed a column"
        second, _ = warned(lambda: geocore.grid(second, value=second.main_column, cell=100))
    if second.survey.quantity == "other":
        return
    if misfit(second, ball.field(second.survey, second)) > 0.05:
        yield "is not the field that its record says"


@pytest.mark.parametrize("choice", taking(Table), ids=label)
@pytest.mark.parametrize("origin", ["readings", "lines", "stations"])
def test_every_pair_on_a_table(origin, choice):
    quiet = check_all_after(starts()[origin], choice, judge=table_faults)
    proper = {"readings": "remove_igrf", "lines": "level", "stations": "bouguer"}[origin]
    assert "grid" in quiet or choice[0] != proper
    if (origin, choice[0]) == ("lines", "diurnal"):
        assert quiet >= {"remove_igrf", "crossovers", "level", "microlevel", "line_despike"}


def test_solutions_and_slices_are_never_taken_for_a_field():
    solutions = attempt(("euler", 0), starts()["total field"])[1]
    image = attempt(("image3d", 0), starts()["total field"])[1]
    maps = geocore.grid(solutions, cell=1e-3), attempt(("volume_slice", 0), image)[1]
    for grid in maps:
        suited = {name for name, _ in taking(Grid) if not OPERATIONS[name].objections(grid)}
        assert suited <= {*FOR_ANY_MAP, "regional", "residual", "edge_uncertainty", "lineaments"}
    for name in ("remove_igrf", "bouguer", "terrain"):
        assert attempt((name, 0), solutions) is None


def test_an_operation_cannot_be_declared_without_its_effect_on_the_record():
    with pytest.raises(TypeError, match="effect"):
        operation("Filters", "New", suits=ANYTHING)
    with pytest.raises(TypeError, match="suits"):
        operation("Filters", "New", effect=lambda survey, _: survey)
