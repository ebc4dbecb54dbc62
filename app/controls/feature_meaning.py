"""The class, confidence and remark of the chosen features, or of the next one drawn."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtWidgets import QWidget

from app.controls.naming import ask_for_name
from app.state.session import Session
from app.views.entries import Entry
from app.views.map.tools.editor import Editor
from app.views.widgets import Chooser, column, named, row
from geocore.core.feature import CONFIDENCES
from geocore.workflow.interpretation import classes_of

_MIXED, _OTHER = object(), object()


class FeatureMeaning(QWidget):
    """Two choosers and an entry. With nothing chosen, the choosers set what the pens draw."""

    def __init__(self, session: Session, editor: Editor) -> None:
        super().__init__()
        self._session, self._editor = session, editor
        self._remarked: tuple[int, ...] = ()
        whose = "of the chosen features, or of the next one drawn"
        self.category = Chooser("Class", f"The class {whose}", partial(self._set, "category"))
        tip = f"The confidence {whose}. Inferred ones are dashed."
        self.confidence = Chooser("Confidence", tip, partial(self._set, "confidence"))
        self.remark = named(Entry(), "Remark", "A note on the chosen features")
        self.remark.committed.connect(self._set_remark)
        self.setLayout(
            column(row((self.category, 1), (self.confidence, 1)), self.remark, spacing=3)
        )
        for signal in (editor.choice_changed, session.view_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self._offer(self.category, "category", "no class", classes_of(self._session.project))
        self._offer(self.confidence, "confidence", "unrated", CONFIDENCES)
        if self._remarked != self._editor.chosen:
            self.remark.revert()
        self._remarked = self._editor.chosen
        remarks = {feature.remark for feature in self._editor.features}
        self.remark.setEnabled(bool(remarks))
        self.remark.setPlaceholderText("Remarks differ" if len(remarks) > 1 else "Remark")
        self.remark.show_text(remarks.pop() if len(remarks) == 1 else "")

    def _offer(self, chooser: Chooser, field: str, blank: str, usual: Iterable[str]) -> None:
        subjects: Iterable[object] = self._editor.features or [self._session.view.drawing]
        held = sorted({getattr(each, field) for each in subjects})
        options: dict[object, str] = {_MIXED: "several"} if len(held) > 1 else {}
        options |= {name: name or blank for name in ("", *usual, *held)}
        options |= {_OTHER: "another class…"} if chooser is self.category else {}
        chooser.offer(options.items(), _MIXED if len(held) > 1 else held[0])

    def _set(self, field: str, value: object) -> None:
        self._session.commit()
        if value is _OTHER:
            ask_for_name(self, "New class", "", partial(self._set, field))
        elif value is not _MIXED and self._editor.chosen:
            self._editor.revise("Classify", self._editor.chosen, **{field: value})
        elif value is not _MIXED:
            self._session.set_drawing(**{field: value})
        self._refresh()

    def _set_remark(self) -> None:
        self._editor.revise("Remark on", self._remarked, remark=self.remark.text().strip())
