import numpy as np
from pypdf import PdfReader
from PySide6.QtCore import QPoint

import geocore
from app.dialogs.composer import Composer
from tests.app.desk import click_item, drag, pixels, press, type_in, wait_until


def test_from_a_dropped_survey_to_a_printed_map(desk, data, tmp_path):
    window, path = desk.window, data / "surveys" / "mount_milligan_tf.grd"
    desk.drop(path)
    assert desk.titles == ["mount_milligan_tf"]
    assert "mount_milligan_tf.grd" in window.windowTitle()

    canvases = [panel.canvas for panel in window.panels.shown]
    raw, coloured, shaded = (pixels(canvas).astype(int) for canvas in canvases)
    assert np.median(np.ptp(raw, axis=2)) == 0
    assert (np.ptp(coloured, axis=2) > 100).mean() > 0.3
    assert shaded.mean() < coloured.mean() - 10

    dial = window.sun.dial
    middle, half = dial.sky.center().toPoint(), round(dial.sky.width() / 4)
    drag(dial, middle + QPoint(half, 0), middle - QPoint(half, 0), release=False)
    desk.settle()
    assert abs(desk.project.sun.azimuth - 270) <= 1
    assert (pixels(canvases[2]) != shaded).any(axis=2).mean() > 0.3
    assert (pixels(canvases[1]) == coloured).all()
    drag(dial, middle - QPoint(half, 0), middle - QPoint(half, 0))

    desk.menu("Pipeline")
    pipeline = desk.dialog()
    for name in ("rtp", "derivative"):
        click_item(pipeline.catalogue, pipeline.catalogue.items[name], twice=True)
        desk.settle()
    type_in(pipeline.steps.form.fields["order"].entry, 2)
    desk.settle()
    press(pipeline, "Run")
    desk.settle()
    assert desk.titles == ["mount_milligan_tf", "Pole 75°/26°", "2nd vertical"]
    pole = geocore.rtp(geocore.read(path), **desk.project.layers[1].step.parameters)
    expected = geocore.derivative(pole, order=2)
    np.testing.assert_allclose(desk.selected.data.values, expected.values, atol=1e-7)

    second = pixels(desk.canvas)
    desk.select("Pole 75°/26°")
    assert (pixels(desk.canvas) != second).any(axis=2).mean() > 0.3

    desk.menu("Print")
    composer = desk.dialog(Composer)
    wait_until(composer.export_button.isEnabled)
    press(composer, "Export")
    desk.name_file(tmp_path / "map.pdf")
    text = PdfReader(tmp_path / "map.pdf").pages[0].extract_text()
    assert all(
        words in text
        for words in ("Mount Milligan", "Reduction to the pole", "UTM zone 10N", "1:", "km")
    )
    assert desk.messages == []
