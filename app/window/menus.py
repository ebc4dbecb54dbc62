"""The menus and the toolbar. The operations' entries come from their declarations."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox, QSizePolicy, QWidget

from app.controls.operation_tree import by_menu
from app.state import settings
from app.state.tasks import Message, Offer
from app.views.kinds import KIND_VIEWS, pipeline_kinds
from app.window.help_topics import InModalDialogs, page_for
from app.window.operation_launcher import has_a_form
from app.window.workspace import Workspace
from geocore.core.step import Step
from geocore.core.version import __version__
from resources import ready_made

_Key = QKeySequence.StandardKey
_TITLES = (
    "&File",
    "&Edit",
    "&View",
    "&Lines",
    "&Grid",
    "F&ilters",
    "&Depth",
    "M&odel",
    "G&ravity",
    "&Map",
    "&Help",
)
_ARRANGEMENTS = {
    "one": ("&One panel", "1"),
    "two": ("&Two panels", "2"),
    "swipe": ("&Swipe", "3"),
    "four": ("&Four panels", "4"),
}
_TOOLBAR = (
    ("Open", "Save project", "Pipeline", "Print"),
    ("Undo", "Redo"),
    ("Pan", "Sun", "Ruler", "Profile", "Box", "Select readings"),
    ("Lineament", "Outline", "Point", "Edit drawing"),
    ("Fit", "One panel", "Two panels", "Swipe", "Four panels", "Gallery"),
)


def build(window: Workspace) -> dict[str, QMenu]:
    """Give the window its toolbar and its menus, as yet without the operations and samples."""
    menus = {title.replace("&", ""): window.menuBar().addMenu(title) for title in _TITLES}
    _file(window, menus["File"])
    _edit(window, menus["Edit"])
    _view(window, menus["View"])
    _filters(window, menus["Filters"])
    _lines(window, menus["Lines"])
    _map(window, menus["Map"])
    _help(window, menus["Help"])
    for menu in menus.values():
        menu.setToolTipsVisible(menu.title() in _TITLES[3:10])
    _toolbar(window)
    return menus


def complete(window: Workspace, menus: dict[str, QMenu]) -> None:
    """Add the entries for which the whole engine must be loaded."""
    from geocore.workflow.samples import SAMPLES

    recipes, add = QMenu("&Ready-made recipes", menus["Filters"]), window.entries.add
    chainable = partial(window.session.operand, pipeline_kinds())
    for title, path in ready_made().items():
        add(recipes, f"{title}…", partial(window.launcher.pipeline, path), when=chainable)
    menus["Filters"].addMenu(recipes)
    menus["Filters"].addSeparator()
    _operations(window, menus)
    samples = QMenu("&Samples", menus["Help"])
    for sample in SAMPLES:
        add(samples, sample.title, partial(window.opening.open_sample, sample.makers, sample.hint))
    menus["Help"].insertMenu(window.entries["About Isogam"], samples)


def _file(window: Workspace, menu: QMenu) -> None:
    add, session = partial(window.entries.add, menu), window.session
    opening, saving, exporting = window.opening, window.saving, window.exporting

    def edited(then: Callable[[], object]) -> Callable[[], object]:
        return partial(window.computing.when_edited, then)

    add("&New project", saving.new, _Key.New)
    add("&Open…", opening.browse, _Key.Open, picture="open", tip="A grid, a table or a project.")
    recent = menu.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, window, recent))
    add("&Import table…", opening.browse_tables, "Ctrl+I")
    tip = "Add a vector file's features to the interpretation."
    add("Import a dra&wing…", opening.browse_drawings, tip=tip)
    menu.addSeparator()
    add("&Save project", edited(saving.save), _Key.Save, picture="save")
    add("Save project &as…", edited(saving.save_as), ("Ctrl+Shift+S", _Key.SaveAs))
    menu.addSeparator()
    add("&Export the layer…", edited(exporting.layer), "Ctrl+E", when=lambda: session.selected)
    add("Export the &view as PNG…", edited(exporting.view), "Ctrl+Shift+E")
    add("Export the placed ima&ge…", edited(exporting.image), when=exporting.mapped)
    add(
        "Export the &contours…",
        edited(exporting.contours),
        when=lambda: exporting.mapped() and session.operand(),
    )
    add("Export the &drawing…", exporting.drawing, when=lambda: session.project.features)
    tip = "Compose a page at true scale, for PDF or the printer."
    add(
        "&Print…",
        edited(exporting.compose),
        _Key.Print,
        picture="print",
        tip=tip,
        when=exporting.printable,
    )
    menu.addSeparator()
    add("&Quit", window.close, ("Ctrl+Q", _Key.Quit)).setMenuRole(QAction.MenuRole.QuitRole)


def _list_recent(window: Workspace, menu: QMenu) -> None:
    menu.clear()
    for path in settings.recent_files():
        menu.addAction(str(path).replace("&", "&&"), partial(window.opening.open, path))
    if menu.isEmpty():
        menu.addAction("No files yet").setEnabled(False)


def _step_history(window: Workspace, step: Callable[[], None]) -> None:
    window.sun.sweep.setChecked(False)  # It would at once make another change.
    step()


def _undo(window: Workspace) -> None:
    tool = window.toolbox.active
    tool.take_back() if tool.is_under_way else window.computing.undo()


def _remove_selected(window: Workspace) -> None:
    session, project = window.session, window.session.project
    if layer := session.selected:
        beneath = {each.id for each in project.tree(layer.id)}
        others = [f"“{x.title}”" for x in project.dependants(layer.id) if x.id not in beneath]
        session.remove(layer.id)
        if others:
            text = (
                f"Removing “{layer.title}” also removed what is made from it: {', '.join(others)}."
            )
            undo = Offer("Undo", session.undo)
            window.tasks.said.emit(Message(text, offers=(undo,), lifetime="change"))


def _edit(window: Workspace, menu: QMenu) -> None:
    add, session = partial(window.entries.add, menu), window.session
    history_step = partial(_step_history, window)
    undo = add(
        "&Undo",
        partial(history_step, partial(_undo, window)),
        _Key.Undo,
        picture="undo",
        when=lambda: (
            session.history.past or window.computing.pending or window.toolbox.active.is_under_way
        ),
    )
    keys = (_Key.Redo, "Ctrl+Y", "Ctrl+Shift+Z")
    redo = add(
        "&Redo",
        partial(history_step, session.redo),
        keys,
        picture="redo",
        when=lambda: session.history.future,
    )

    def name_changes() -> None:
        history = session.history
        for action, word, entries in (
            (undo, "&Undo", history.past),
            (redo, "&Redo", history.future),
        ):
            action.setText(f"{word}: {entries[-1].label.replace('&', '&&')}" if entries else word)

    def derived() -> object:
        return session.selected and session.selected.step

    save_recipe = partial(window.computing.when_edited, window.exporting.recipe)
    menu.aboutToShow.connect(name_changes)
    menu.addSeparator()
    of_layer = [
        add("Re&name the layer", window.tree.rename, "F2", when=lambda: session.selected),
        add(
            "Re&move the layer",
            partial(_remove_selected, window),
            (_Key.Delete, "Ctrl+Backspace"),
            when=lambda: session.selected,
        ),
        add("Save its steps as a re&cipe…", save_recipe, when=derived),
    ]
    for action in of_layer:
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    window.tree.addActions([*of_layer, window.entries["Export the layer"]])
    menu.addSeparator()
    add("&Find an operation", window.search.setFocus, (_Key.Find, "Ctrl+K"))


def _view(window: Workspace, menu: QMenu) -> None:
    add, session, camera = partial(window.entries.add, menu), window.session, window.session.camera
    add("F&it", camera.fit, "F", picture="fit", tip="Show the whole grid.")
    add("Zoom i&n", lambda: camera.zoom(1.5, camera.centre), ("+", "=", _Key.ZoomIn))
    add("Zoom o&ut", lambda: camera.zoom(1 / 1.5, camera.centre), ("-", _Key.ZoomOut))
    menu.addSeparator()
    for name, (text, key) in _ARRANGEMENTS.items():
        arrange = partial(session.arrange, arrangement=name)
        add(text, arrange, key, picture=name, ticked=partial(_is_arranged, window, name))
    tip = "Make a layer of the right panel less the left."
    add("&Difference of the two", window.launcher.difference, tip=tip, when=session.nearest)
    menu.addSeparator()
    add("&Previous layer", partial(session.select_next, -1), "PgUp")
    add("Ne&xt layer", partial(session.select_next, 1), "PgDown")
    menu.addSeparator()
    add("Turn the sun &anticlockwise", partial(window.sun.turn, -15), "[")
    add("Turn the sun &clockwise", partial(window.sun.turn, 15), "]")
    window.sun.sweep.setShortcut("W")
    menu.addAction(window.sun.sweep)
    menu.addSeparator()
    for kind, views in KIND_VIEWS.items():
        if page := views.dock:
            toggle = partial(window.bottom_docks.toggle, page.title)
            shown = partial(window.bottom_docks.is_shown, page.title)
            add(page.menu_text, toggle, ticked=shown, when=partial(session.nearest, (kind,)))
    below = window.bottom_docks
    shown, suits = partial(below.is_shown, "Drift"), partial(below.suits, "Drift")
    add("D&rift and residuals", partial(below.toggle, "Drift"), ticked=shown, when=suits)
    docks = menu.addMenu("Doc&ks")
    docks.addActions([dock.toggleViewAction() for dock in window.docks.values()])
    window.entries.add(docks, "&Reset the layout", window.reset_layout)


def _is_arranged(window: Workspace, name: str) -> bool:
    return window.session.view.arrangement == name


def _lines(window: Workspace, menu: QMenu) -> None:
    add, docks = partial(window.entries.add, menu), window.bottom_docks
    has_lines = partial(docks.suits, "Lines")
    tip = "Plot the selected table's channels, one line at a time."
    shown = partial(docks.is_shown, "Lines")
    add(
        "&View the lines",
        partial(docks.toggle, "Lines"),
        "V",
        tip=tip,
        ticked=shown,
        when=has_lines,
    )
    add("&Previous line", partial(docks.step_line, -1), ",", when=has_lines)
    add("&Next line", partial(docks.step_line, 1), ".", when=has_lines)
    menu.addSeparator()


def _filters(window: Workspace, menu: QMenu) -> None:
    add, launcher = partial(window.entries.add, menu), window.launcher
    chainable = partial(window.session.operand, pipeline_kinds())
    tip = "Thumbnails of the usual filters."
    shown = partial(window.bottom_docks.is_shown, "Gallery")
    add(
        "&Gallery",
        partial(window.bottom_docks.toggle, "Gallery"),
        "G",
        picture="gallery",
        tip=tip,
        ticked=shown,
    )
    tip = "Chain steps with a live preview, and save them as a recipe."
    add("&Pipeline…", launcher.pipeline, "Ctrl+L", picture="pipeline", tip=tip, when=chainable)


def _operations(window: Workspace, menus: dict[str, QMenu]) -> None:
    for path, operations in by_menu().items():
        top, _, group = path.partition("/")
        menu = menus[top].addMenu(group) if group else menus[top]
        menu.setToolTipsVisible(True)
        for operation in operations:
            window.entries.add(
                menu,
                operation.title + "…" * has_a_form(operation),
                partial(window.launcher.start, Step(operation.name)),
                tip=operation.summary,
                when=partial(window.session.operand, operation.takes),
            )


def _map(window: Workspace, menu: QMenu) -> None:
    add, toolbox = partial(window.entries.add, menu), window.toolbox

    def maps() -> bool:
        return window.central_view.currentWidget() is window.panels

    tip = "Potassium, thorium and uranium as red, green and blue."
    add(
        "Ternary image…",
        window.launcher.ternary,
        tip=tip,
        when=lambda: window.session.project.grids()[2:],
    )
    tip = "A shapefile, GeoPackage or GeoJSON."
    add("Lay a vector file over…", window.opening.browse_overlays, tip=tip)
    tip = "A scanned map: a GeoTIFF, or a PNG or JPEG with a world file."
    add("Lay a picture over…", window.opening.browse_pictures, tip=tip)
    menu.addSeparator()
    for name, tool in toolbox.tools.items():
        take, held = partial(toolbox.take, name), partial(toolbox.holds, name)
        add(tool.title, take, tool.shortcut, picture=name, tip=tool.hint, when=maps, ticked=held)
    editor = toolbox.editor
    tip = "Click the place with Edit drawing first."
    add("Split the line", editor.split, "X", tip=tip, when=editor.can_split)
    tip = "Choose them with Edit drawing and Shift first."
    add("Join the lines", editor.join, "J", tip=tip, when=editor.can_join)
    editor.choice_changed.connect(window.entries.refresh)
    menu.addSeparator()
    menu.addAction(window.entries["Print"])
    menu.addSeparator()


def _help(window: Workspace, menu: QMenu) -> None:
    def manual(page: str = "") -> None:
        from app.dialogs.manual import Manual

        # As the child of a modal dialog, it can be read while that is open.
        Manual(QApplication.activeModalWidget() or window, page or page_for(window)).show()

    add = window.entries.add
    tip = "The page for what is on screen."
    helping = add(menu, "&Manual", manual, (_Key.HelpContents, "F1"), tip=tip)
    helping.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
    InModalDialogs(helping)
    add(menu, "&Keys and tools", partial(manual, "window.md"))
    add(menu, "&About Isogam", partial(_about, window)).setMenuRole(QAction.MenuRole.AboutRole)


def _about(window: QWidget) -> None:
    title = f"Isogam {__version__}"
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About Isogam", title, parent=window)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setIconPixmap(window.windowIcon().pixmap(64))
    box.setInformativeText(
        "A workstation for interpreting magnetic and gravity surveys. "
        "It is free software, under the BSD 3-Clause licence."
    )
    box.open()


def _toolbar(window: Workspace) -> None:
    bar = window.addToolBar("Toolbar")
    bar.setObjectName("Toolbar")
    bar.setMovable(False)
    bar.setIconSize(QSize(20, 20))
    for group in _TOOLBAR:
        for title in group:
            bar.addAction(window.entries[title])
            bar.widgetForAction(window.entries[title]).setAccessibleName(title)
        bar.addSeparator()
    spring = QWidget()
    spring.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(spring)
    bar.addWidget(window.search)
