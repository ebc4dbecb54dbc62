"""Telling a trackpad's gestures, and the Delete key of a keyboard that lacks one."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QNativeGestureEvent, QWheelEvent

DELETE_KEYS = Qt.Key.Key_Delete, Qt.Key.Key_Backspace
"""The key that a Mac marks "delete" is Qt's Backspace."""


def pinch_factor(event: QNativeGestureEvent) -> float | None:
    """How much a gesture magnifies, if it is part of a pinch."""
    is_pinch = event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
    return max(0.1, 1 + event.value()) if is_pinch else None


def is_two_finger_drag(event: QWheelEvent) -> bool:
    """Whether a scroll is meant to pan. A wheel has no phases, and Ctrl asks for a zoom."""
    zooms = event.modifiers() & Qt.KeyboardModifier.ControlModifier
    return event.phase() != Qt.ScrollPhase.NoScrollPhase and not zooms
