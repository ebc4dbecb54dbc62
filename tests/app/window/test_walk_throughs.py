"""The manual's three walks from an instrument's file to a map or an anomaly."""

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPointF

import geocore
from app.dialogs.composer import Composer
from tests.app.desk import click, press, wait_until
from tests.geocore.gravity.test_adjustment import ROUTE, day, worst


def test_cerritos_from_its_readings_and_base_to_a_map(desk, data):
    folder = data / "lines/cerritos"
    desk.drop(folder / "cerritos_estaciones_base.csv", folder / "cerritos_datos_estaciones.csv")
    desk.run("Diurnal correction", base="cerritos_estaciones_base")
    desk.run("Remove the main field (IGRF)", height="0")
    grid = desk.run("Grid readings").data
    assert desk.messages == []
    assert grid.survey.quantity == "magnetic anomaly"
    assert [step.parameters["value"] for step in grid.steps] == [
        "magfield",
        "diurnal_corrected",
        "magnetic_anomaly",
    ]
    assert abs(grid.statistics.mean) < 1000


def test_osborne_from_its_lines_to_a_printed_pole_reduced_map(desk, data, tmp_path):
    desk.drop(data / "lines/osborne_magnetic.csv.xz")
    levelled = desk.run("Level to the ties").data
    misties = [
        geocore.crossovers(levelled, value=name)["mistie"]
        for name in ("total_field_anomaly_nt", "levelled")
    ]
    assert np.median(abs(misties[1])) < 0.4 * np.median(abs(misties[0]))
    desk.run("Microlevel")
    desk.run("Grid readings", cell=100)
    desk.run("Reduction to the pole", inclination=-53.2, declination=6.7)
    desk.menu("Print")
    composer = desk.dialog(Composer)
    wait_until(composer.export_button.isEnabled)
    press(composer, "Export")
    desk.name_file(tmp_path / "osborne.pdf")
    text = PdfReader(tmp_path / "osborne.pdf").pages[0].extract_text()
    assert all(word in text for word in ("Level to the ties", "Microlevel", "reduced to the pole"))


def test_a_gravimeters_file_to_a_bouguer_anomaly(desk, data):
    desk.drop(data / "gravity/meters/CG-6_0527_06072025.dat")
    stations = desk.run("Adjust a meter's readings", base="P01=979691.473 P08=980309.127").data
    assert stations["gravity"][list(stations["station"]).index("P04")] == pytest.approx(
        980023.03, abs=0.04
    )
    assert desk.window.bottom_docks.is_shown("Drift")
    assert np.isfinite(desk.run("Bouguer anomaly").data["simple_bouguer"]).all()
    assert desk.messages == []


def test_a_flagged_occupation_is_left_out_from_the_plot_of_residuals(desk, tmp_path):
    geocore.write(day(errors=0.2 * (np.arange(len(ROUTE)) == 5)), tmp_path / "day.csv")
    desk.drop(tmp_path / "day.csv")
    desk.window.computing.derive(
        desk.selected.id, [geocore.Step("adjust", {"base": "A=980000", "tide": False})]
    )
    desk.settle()
    view = desk.window.bottom_docks.view("Drift")
    assert "occupation 6" in desk.messages[0]
    for hours, told in ((1, "Occupation 3, C"), (2.5, "Occupation 6, B")):
        click(
            view.plots.viewport(),
            view.plots.mapFromScene(view.residuals.vb.mapViewToScene(QPointF(hours, 0))),
        )
        assert view.summary.text().startswith(told)
    press(view, "Leave out")
    desk.settle()
    assert desk.selected.warnings == ()
    assert worst(desk.selected.data) < 0.005
    press(view, "Take back")
    desk.settle()
    assert "omit" not in desk.selected.step.parameters
