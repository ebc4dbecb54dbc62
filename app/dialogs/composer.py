"""The print composer: a page's choices beside a live preview, to export or print."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from app.controls.file_choice import ask_to_save
from app.dialogs.composer_form import PageForm
from app.dialogs.composer_paper import PagePreview, print_page, printer_for, render_preview
from app.state.jobs import JobQueue
from app.state.pages import Pages
from app.views.widgets import button, column, label, named, row, warning_icon
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.numerals import capitalised
from geocore.core.progress import Notice, Progress, with_notices
from geocore.render.pages.request import PageRequest

if TYPE_CHECKING:
    from geocore.render.pages.marks import Page

_KINDS = {"PDF": ".pdf", "SVG": ".svg", "PNG": ".png", "TIFF": ".tif"}
_PAUSE_MS = 120


class Composer(QDialog):
    """Composes the pages of a project, starting with one of the selected layer."""

    exported = Signal(str)

    def __init__(self, pages: Pages, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Print composer")
        self.page: Page | None = None
        self._warnings: list[str] = []
        self.form, self.preview = PageForm(pages), PagePreview()
        self._drawing, self._output = JobQueue(self), JobQueue(self)
        self._delay_timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._arrange()
        self._delay_timer.timeout.connect(self._redraw)
        self.form.changed.connect(self._redraw_soon)
        self.form.refused.connect(self._complain)
        self.preview.resized.connect(self._redraw_soon)
        self._drawing.noticed.connect(self._note)
        self._output.progressed.connect(self._show_progress)
        self._output.idle.connect(self._enable)
        self._enable()
        self.resize(1040, 660)

    def _arrange(self) -> None:
        self._warning_icon = warning_icon()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # Room for two lines, so that a refusal does not resize the preview.
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self._say("Drawing the preview…")
        self.progress = named(QProgressBar(textVisible=False), "Progress")
        self.progress.setMaximumWidth(160)
        self.cancel_button = button("Cancel", "Stop making the page", self._cancel)
        self.export_button = button("&Export…", "Save as PDF, SVG, PNG or TIFF", self._ask_file)
        self.print_button = button("&Print…", "Print at true scale", self._ask_printer)
        close = button("Close", "Close the composer", self.reject)
        buttons = (self.cancel_button, self.export_button, self.print_button, close)
        foot = row(self._warning_icon, (self.message, 1), self.progress, *buttons, spacing=6)
        self.form.setMaximumWidth(24 * self.fontMetrics().height())
        upper = row(self.form, (self.preview, 1), spacing=10)
        self.setLayout(column((upper, 1), foot, margin=10, spacing=6))

    def export(self, path: str) -> None:
        """Write the page in the background, and signal `exported` when it is there."""

        def write(request: PageRequest) -> "Page":
            from geocore.render.pages.output import write_page

            return write_page(request, path)

        def written(page: "Page") -> None:
            self._succeed(f"Exported {Path(path).name}: {page.summary}.")
            self.form.pages.keep()
            self.exported.emit(path)

        self._make(f"Exporting {Path(path).name}…", write, written)

    def print_on(self, printer: QPrinter) -> None:
        """Print the page in the background."""
        self._make(
            "Printing…",
            partial(print_page, printer=printer),
            lambda page: self._succeed(f"Sent to the printer: {page.summary}."),
        )

    def done(self, result: int) -> None:
        if self._output.busy:
            self._say("The page is still being made. Wait for it, or cancel it first.", True)
            return
        self._delay_timer.stop()
        self._drawing.cancel()
        super().done(result)

    def _make(
        self, text: str, work: Callable[[PageRequest], "Page"], done: Callable[["Page"], None]
    ) -> None:
        if request := self._request():
            self._say(text)
            self.progress.setValue(0)
            self._output.run(partial(work, request), done, self._complain, text)
            self._enable()

    def _request(self) -> PageRequest | None:
        try:
            request, notices = with_notices(self.form.request)
        except IsogamError as error:
            self._refuse(error)
            return None
        self._warnings = [notice.message for notice in notices] + self.form.warnings
        return request

    def _redraw_soon(self) -> None:
        self._drawing.cancel()
        self._delay_timer.start()

    def _redraw(self) -> None:
        if request := self._request():
            self._drawing.run(
                partial(render_preview, request, self.preview.room), self._show, self._refuse
            )

    def _show(self, drawn: tuple["Page", QImage]) -> None:
        self.page, image = drawn
        self.preview.show_image(image)
        if not self._output.busy:
            self._succeed(f"{self.page.summary}.")
        self._enable()

    def _refuse(self, error: IsogamError) -> None:
        self.page = None
        self.preview.show_image(None)
        self._complain(error)
        self._enable()

    def _complain(self, error: IsogamError) -> None:
        text = str(error)
        self._say(capitalised(text) if isinstance(error, ParameterError) else text, True)

    def _note(self, notice: Notice) -> None:
        if notice.is_warning and notice.message not in self._warnings:
            self._warnings.append(notice.message)

    def _succeed(self, text: str) -> None:
        self._say(" ".join([text, *self._warnings]), bool(self._warnings))

    def _say(self, text: str, warning: bool = False) -> None:
        self.message.setText(text)
        self._warning_icon.setVisible(warning)

    def _show_progress(self, progress: Progress) -> None:
        self.progress.setValue(round(100 * progress.fraction))

    def _cancel(self) -> None:
        self._output.cancel()
        self._say("Cancelled.")

    def _enable(self) -> None:
        busy = self._output.busy
        self.form.setEnabled(not busy)
        self.progress.setVisible(busy)
        self.cancel_button.setVisible(busy)
        for action in (self.export_button, self.print_button):
            action.setEnabled(self.page is not None and not busy)

    def _ask_file(self) -> None:
        title = self.form.title.text() or (self.page.title if self.page else "")
        ask_to_save(
            self, "Export the page", title or "map", _KINDS, lambda path, _: self.export(str(path))
        )

    def _ask_printer(self) -> None:
        if self.page is None:
            return
        printer = printer_for(self.page)
        dialog = QPrintDialog(printer, self)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        dialog.finished.connect(lambda accepted: self.print_on(printer) if accepted else None)
        dialog.finished.connect(dialog.deleteLater)
        QDialog.open(dialog)  # The print dialog's own `open` insists on a receiver.
