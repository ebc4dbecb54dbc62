"""What an operation declares besides its signature: what it suits, and how it is offered."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from geocore.core.survey import MAGNETIC, POTENTIAL_FIELDS, Quantity, Survey


@dataclass(frozen=True)
class Suits:
    """The data that an operation is meant for. A part of the record that is unknown always suits.

    `because` ends the sentence that tells why other data do not. `orders` are the derivatives that
    will do, and None means any. `when` limits all this to some values of the parameters.
    Besides, an operation may object to what only it can judge.
    """

    quantities: tuple[Quantity, ...] | None = None
    because: str = ""
    orders: tuple[float, ...] | None = None
    when: Callable[[Mapping[str, Any]], bool] = lambda _: True

    def objections(self, survey: Survey, name: str, title: str) -> Iterator[str]:
        """Why the data of this record and name do not suit the operation of this title."""
        if self.quantities is None:
            return
        held = f"{name or 'The input'} holds {_with_article(survey.title)}"
        needs = f"“{title}” {self.because}"
        if survey.attribute:
            remedy = "Apply it to the grid that this one was made from."
            yield f"{held}, but {needs}. {remedy}"
        elif survey.quantity not in (None, *self.quantities):
            remedy = "Choose other data, or correct the survey's quantity if that is wrong."
            yield f"{held}, but {needs}. {remedy}"
        elif self.orders is not None and (
            survey.order not in self.orders or survey.horizontal_order
        ):
            yield f"{held}, but “{title}” needs the values as measured. Apply it to those first."


def _with_article(title: str) -> str:
    if title in ("gravity", "elevation"):
        return title
    return f"{'an' if title[0] in 'aeiou' else 'a'} {title}" if title else "no field"


ANYTHING = Suits()
POTENTIAL_FIELD = Suits(
    POTENTIAL_FIELDS, "is valid only for a potential field, magnetic or gravity"
)
MAGNETIC_FIELD = Suits(MAGNETIC, "is valid only for a magnetic field")


@dataclass(frozen=True)
class Colours:
    """The colormap and stretch that a result opens in. One that is not `lit` is drawn flat."""

    colormap: str
    stretch: str = "clipped"
    lit: bool = True
    limits: tuple[float | None, float | None] = None, None


ABOUT_ZERO = Colours("polarity", "centred")
"""For values whose sign matters, such as a derivative or a residual."""


@dataclass(frozen=True)
class Preset:
    """An operation with some parameters chosen, as one place in the window offers it.

    The places are the "search" box, the "gallery" (in order of `rank`), the "comparison" of two
    panels, the "spectrum" view, the "volume", "lines" and "drift" views, and the
    panel of the "survey".
    """

    offered_in: str
    title: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    rank: int = 0
    synonyms: tuple[str, ...] = ()
    colours: Colours | None = None
