"""The manual, as it was installed with the program."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from app.views.widgets import column, named, row
from resources import anchor, manual

PAGES = tuple(
    f"{name}.md"
    for name in (
        "first-survey", "window", "colour", "filters", "edges", "survey", "lines", "gridding",
        "gravimeters", "gravity", "depth", "lineaments", "modelling", "sections", "interpretation",
        "printing", "recipes", "batches", "formats", "tables", "command", "operations", "python",
        "glossary", "oasis-montaj", "figures", "installing", "architecture",
    )
)  # fmt: skip
_PICTURE_WIDTH = 720


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are made to fit here, since Qt's own scaling would drop pixels."""
        content = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or not content:
            return content
        ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
        picture = QImage.fromData(content)
        picture = picture.scaledToWidth(round(min(picture.width(), _PICTURE_WIDTH) * ratio), smooth)
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QDialog):
    """The manual's window, with the pages by title on the left and one of them on the right."""

    def __init__(self, parent: QWidget, page: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Isogam manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        texts = [(manual() / name).read_text("utf-8") for name in PAGES]
        self._words = [" ".join(text.casefold().split()) for text in texts]
        self.search = named(QLineEdit(clearButtonEnabled=True), "Search", "Enter finds the next")
        self.search.setPlaceholderText("Search the manual")
        self.search.setFixedWidth(220)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find)
        self.contents = named(QListWidget(), "Pages")
        self.contents.setFixedWidth(220)
        self.contents.setWordWrap(True)
        self.contents.addItems([text.partition("\n")[0].removeprefix("# ") for text in texts])
        self.page = _Page(openExternalLinks=True)
        self.page.setAccessibleName("Page")
        self.page.document().setDocumentMargin(14)
        self.page.sourceChanged.connect(self._follow)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.contents.setCurrentRow(PAGES.index(page))
        left = column(self.search, (self.contents, 1))
        self.setLayout(row(left, (self.page, 1), margin=8, spacing=8))
        self.resize(1040, 680)

    def _turn_to(self, at: int) -> None:
        if self.page.source().fileName() != PAGES[at]:
            url = QUrl.fromLocalFile(manual() / PAGES[at])
            self.page.setSource(url, QTextDocument.ResourceType.MarkdownResource)
            self._find()

    def _follow(self, url: QUrl) -> None:
        if url.fileName() in PAGES:
            self.contents.setCurrentRow(PAGES.index(url.fileName()))
        # Qt gives a heading in Markdown no anchor, so it is looked for by its words.
        block = self.page.document().begin()
        while url.fragment() and block.isValid():
            if block.blockFormat().headingLevel() and anchor(block.text()) == url.fragment():
                top = self.page.document().documentLayout().blockBoundingRect(block).top()
                self.page.verticalScrollBar().setValue(round(top))
            block = block.next()

    def _narrow(self, typed: str) -> None:
        """List only the pages that have these words, and turn to one of them."""
        wanted = " ".join(typed.casefold().split())
        having = [at for at, words in enumerate(self._words) if wanted in words]
        for at in range(len(PAGES)):
            self.contents.setRowHidden(at, at not in having)
        if having and self.contents.currentRow() not in having:
            self.contents.setCurrentRow(having[0])
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self._find()

    def _find(self) -> None:
        if (wanted := self.search.text().strip()) and not self.page.find(wanted):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(wanted)
