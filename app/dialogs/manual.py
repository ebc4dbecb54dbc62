"""The manual, as it was installed with the program."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from app.views.widgets import named, row
from resources import manual

_FIRST = ("first-survey.md", "window.md")
_PICTURE_WIDTH = 720


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are made to fit here, since Qt's own scaling would drop pixels."""
        content = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or not content:
            return content
        ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
        picture = QImage.fromData(content).scaledToWidth(round(_PICTURE_WIDTH * ratio), smooth)
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QDialog):
    """The manual's window, with the pages by title on the left and one of them on the right."""

    def __init__(self, parent: QWidget, page: str = _FIRST[0]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Isogam manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._pages = list(dict.fromkeys([*_FIRST, *sorted(p.name for p in manual().glob("*.md"))]))
        self.contents = named(QListWidget(), "Pages")
        self.contents.setFixedWidth(220)
        self.contents.setWordWrap(True)
        for name in self._pages:
            with (manual() / name).open(encoding="utf-8") as file:
                self.contents.addItem(next(x for x in file if x.startswith("# "))[2:].strip())
        self.page = _Page(openExternalLinks=True)
        self.page.setAccessibleName("Page")
        self.page.document().setDocumentMargin(14)
        self.page.sourceChanged.connect(self._follow)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.contents.setCurrentRow(self._pages.index(page))
        self.setLayout(row(self.contents, (self.page, 1), margin=8, spacing=8))
        self.resize(1040, 680)

    def _turn_to(self, at: int) -> None:
        if self.page.source().fileName() != self._pages[at]:
            url = QUrl.fromLocalFile(manual() / self._pages[at])
            self.page.setSource(url, QTextDocument.ResourceType.MarkdownResource)

    def _follow(self, url: QUrl) -> None:
        if url.fileName() in self._pages:
            self.contents.setCurrentRow(self._pages.index(url.fileName()))
