"""What an operation declares besides its signature: what it suits, does, and is offered as."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from geocore.core.data import Data
from geocore.core.survey import MAGNETIC, POTENTIAL_FIELDS, Quantity, Survey


@dataclass(frozen=True)
class Suits:
    """The data that an operation is meant for. A part of the record that is unknown always suits.

    `because` ends the sentence that tells why other data do not. `orders` are the derivatives that
    will do, and None means any. Besides, an operation may object to what only it can judge.
    """

    quantities: tuple[Quantity, ...] | None = None
    because: str = ""
    orders: tuple[float, ...] | None = None

    def objections(self, survey: Survey, name: str, title: str) -> Iterator[str]:
        """Why the data of this record and name do not suit the operation of this title."""
        if self.quantities is None:
            return
        held = f"{name or 'The input'} holds {_with_article(survey.title)}"
        needs = f"“{title}” {self.because}"
        if survey.attribute:
            remedy = "Apply it to the grid that this one was made from."
            yield f"{held}, which is not linear in a field, but {needs}. {remedy}"
        elif survey.quantity not in (None, *self.quantities):
            remedy = "Choose other data, or correct the survey's quantity if that is wrong."
            yield f"{held}, but {needs}. {remedy}"
        elif self.orders is not None and (
            survey.order not in self.orders or survey.horizontal_order
        ):
            yield f"{held}, but {needs}. Apply it first, to the field itself."


def _with_article(title: str) -> str:
    if title in ("gravity", "elevation"):
        return title
    return f"{'an' if title[0] in 'aeiou' else 'a'} {title}" if title else "no field"


ANYTHING = Suits()
POTENTIAL_FIELD = Suits(POTENTIAL_FIELDS, "is true only of a magnetic or gravity field")
MAGNETIC_FIELD = Suits(MAGNETIC, "is true only of a magnetic field")


@dataclass(frozen=True)
class Change:
    """One run of an operation, for its effect to read. `change["height"]` is a parameter.

    `before` and `after` are None where only an old file's history is left of them.
    """

    parameters: Mapping[str, Any]
    before: Any = None
    after: Any = None

    def __getitem__(self, name: str) -> Any:
        return self.parameters[name]

    @property
    def new_columns(self) -> list[str]:
        """The columns that were added to a table."""
        earlier = getattr(self.before, "columns", ())
        return [name for name in getattr(self.after, "columns", ()) if name not in earlier]


Effect = Callable[[Survey, Change], Survey]
"""What an operation does to the record."""


def unchanged(survey: Survey, _: Change) -> Survey:
    """The effect of an operation after which the values mean what they did."""
    return survey


def sets(**parts: Any) -> Effect:
    """The effect of an operation that gives these parts of the record fixed values."""
    return lambda survey, _: replace(survey, **parts)


def without_mean(survey: Survey) -> Survey:
    """The record once the mean level is gone, and with it the main field."""
    return (
        replace(survey, quantity="magnetic anomaly") if survey.quantity == "total field" else survey
    )


@dataclass(frozen=True)
class Colours:
    """The colormap and stretch that a result opens in. One that is not `lit` is drawn flat."""

    colormap: str
    stretch: str = "clipped"
    lit: bool = True


@dataclass(frozen=True)
class Preset:
    """An operation with some parameters chosen, as one place in the window offers it.

    The places are the "search" box, the "gallery" (in order of `rank`), the "comparison" of two
    panels, the "spectrum" view, the "volume" view, and the panel of the "survey".
    """

    offered_in: str
    title: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    rank: int = 0
    synonyms: tuple[str, ...] = ()
    colours: Colours | None = None


def is_data(kinds: tuple[type, ...]) -> bool:
    """Whether all of these are kinds of data, unlike a report or a set of parts."""
    return all(issubclass(kind, Data) for kind in kinds)
