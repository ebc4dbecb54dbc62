"""The one declaration of each operation.

Its menu entry, form, subcommand, recipe keys and reference page all come from the signature and
docstring of a function marked `@operation`.
"""

import difflib
import functools
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, TypeVar, cast, get_args

from geocore.core import progress
from geocore.core.data import Data, noun_of
from geocore.core.declarations import Colours, Preset, Suits
from geocore.core.effects import Change, Effect
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.help_text import numpydoc, parameter_entry
from geocore.core.numerals import with_unit
from geocore.core.parameter import Parameter, plain
from geocore.core.step import Step
from geocore.core.survey import Survey

Function = TypeVar("Function", bound=Callable[..., Any])
Caption = Callable[[Mapping[str, Any]], str]
Undo = Callable[[Any, Mapping[str, Any]], Any]


class _Operations(MutableMapping[str, "Operation"]):
    """The operations by name. Asking for one loads its module, and listing them loads all."""

    def __init__(self) -> None:
        self._declared: dict[str, Operation] = {}

    def __getitem__(self, name: str) -> "Operation":
        if name not in self._declared and name in (engine := sys.modules["geocore"]).__all__:
            getattr(engine, name)
        return self._declared[name]

    def __setitem__(self, name: str, declared: "Operation") -> None:
        self._declared[name] = declared

    def __delitem__(self, name: str) -> None:
        del self._declared[name]

    def __iter__(self) -> Iterator[str]:
        for name in (engine := sys.modules["geocore"]).__all__:
            getattr(engine, name)
        return iter(sorted(self._declared))

    def __len__(self) -> int:
        return sum(1 for _ in self)


OPERATIONS = _Operations()


@dataclass
class _Run:
    """What one call has chosen and read, and whether its input was objected to."""

    objected: bool
    chosen: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)


_running: ContextVar[_Run | None] = ContextVar("running", default=None)


@dataclass(frozen=True)
class Operation:
    """A function from one value and some parameters to another value. See `operation`."""

    function: Callable[..., Any]
    menu: str
    title: str
    takes: tuple[type, ...]
    gives: tuple[type, ...]
    parameters: Mapping[str, Parameter]
    _: KW_ONLY
    suits: Suits
    effect: Effect
    linear: bool = False
    undo: Undo | None = None
    source: str = ""
    synonyms: tuple[str, ...] = ()
    captioner: Caption | None = None
    colours: Colours | None = None
    presets: tuple[Preset, ...] = ()
    view: str = ""
    relabels: bool = False
    assess: Callable[[Sequence[Step]], Step] | None = None
    keeps: Callable[[Any, Any], Any] | None = None
    manual_page: str = ""

    @property
    def name(self) -> str:
        """Its name in Python, in recipes and, with hyphens, as a subcommand."""
        return self.function.__name__

    @property
    def description(self) -> str:
        """The whole docstring."""
        return inspect.getdoc(self.function) or ""

    @property
    def summary(self) -> str:
        """The docstring's first paragraph."""
        return " ".join(self.description.split("\n\n")[0].split())

    @property
    def defaults(self) -> dict[str, Any]:
        """Each parameter's default, or None."""
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter in its declared type, with the defaults filled in."""
        for name in given.keys() - self.parameters.keys():
            known = ", ".join(self.parameters) or "none"
            raise ParameterError(name, f"{self.name} has no such parameter. It takes: {known}.")
        return {name: p.checked(given.get(name)) for name, p in self.parameters.items()}

    def suggested(self, data: Data) -> dict[str, Any]:
        """Values that suit this input, for a form to open with. It may take a moment."""
        return self._values_for(data, lambda parameter: parameter.info.suggest)

    def recorded(self, data: Data) -> dict[str, Any]:
        """The values that the input's record gives its parameters. It may take a moment."""
        return self._values_for(data, lambda parameter: parameter.info.recorded)

    def _values_for(self, data: Data, finder: Callable[[Parameter], Any]) -> dict[str, Any]:
        values = {}
        for name, parameter in self.parameters.items():
            # Running the operation will say what is wrong with the input.
            with suppress(IsogamError), progress.silenced():
                if (find := finder(parameter)) and (value := find(data)) is not None:
                    values[name] = plain(value)
        return values

    def objections(self, data: Data, parameters: Mapping[str, Any] | None = None) -> list[str]:
        """Why the data do not suit it with these parameters, going by their record."""
        if not self.suits.when({**self.defaults, **(parameters or {})}):
            return []
        return list(self.suits.objections(data.survey, data.name, self.title))

    def typed_parts(self, asked: Mapping[str, Any]) -> dict[str, Any]:
        """The parts of the record that these parameters state, such as a date."""
        return {
            parameter.info.states: parameter.checked(asked[name])
            for name, parameter in self.parameters.items()
            if parameter.info.states and asked.get(name) is not None
        }

    def survey_after(self, survey: Survey, step: Step, change: Change) -> Survey:
        """The record of the result of a step in a history, from that of its input."""
        typed = {} if self.relabels else self.typed_parts(step.asked.parameters)
        parameters = {**self.defaults, **step.parameters, **change.parameters}
        return self.effect(replace(survey, **typed), replace(change, parameters=parameters))

    def __call__(self, data: Data, /, **given: Any) -> Any:
        """Check the input and the parameters, compute, and update the history and the record."""
        self._check_input(data)
        asked = self.checked(given)
        progress.checkpoint()
        outer, objections = _running.get(), self.objections(data, asked)
        run = _Run(objected=bool(objections) or bool(outer and outer.objected))
        token = _running.set(run)
        try:
            with progress.without_repeats():
                # An operation that is built on another need not object twice.
                for objection in () if outer and outer.objected else objections:
                    progress.warn(objection)
                result = self.function(data, **asked)
        finally:
            _running.reset(token)
        if not isinstance(result, Data):
            return result
        step = self._step(asked, run.chosen)
        survey = self.survey_after(data.survey, step, Change(run.inputs, data, result))
        return result.changed(name=data.name, steps=(*data.steps, step), survey=survey)

    def _step(self, asked: Mapping[str, Any], chosen: Mapping[str, Any]) -> Step:
        kept = {
            name: plain(value)
            for name, value in {**asked, **chosen}.items()
            if value is not None and not self.parameters[name].info.transient
        }
        return Step(self.name, kept, tuple(name for name in kept if asked[name] is None))

    def _check_input(self, data: Data) -> None:
        if not isinstance(data, self.takes):
            given = f"{getattr(data, 'name', '') or 'the input'} is a {noun_of(type(data))}"
            raise IsogamError(f"{self.title} needs a {kinds_in_words(self.takes)}, and {given}.")
        data.check_has_values()

    def caption(self, parameters: Mapping[str, Any]) -> str:
        """A short name for the result, from the parameters in its history."""
        if self.captioner:
            return self.captioner({**self.defaults, **parameters})
        shown = [
            with_unit(parameters[name], parameter.unit, 4)
            for name, parameter in self.parameters.items()
            if parameter.required and isinstance(parameters.get(name), int | float)
        ]
        return f"{self.title} {', '.join(shown)}".strip()


def operation(
    menu: str,
    title: str,
    *,
    suits: Suits,
    effect: Effect,
    linear: bool = False,
    undo: Undo | None = None,
    source: str = "",
    synonyms: tuple[str, ...] = (),
    caption: Caption | None = None,
    colours: Colours | None = None,
    presets: tuple[Preset, ...] = (),
    view: str = "",
    relabels: bool = False,
    assess: Callable[[Sequence[Step]], Step] | None = None,
    keeps: Callable[[Any, Any], Any] | None = None,
    manual_page: str = "",
) -> Callable[[Function], Function]:
    """Declare a function of one input and keyword-only parameters as an operation.

    Parameters
    ----------
    menu, title
        Its menu, a path such as "Filters/Continuation", and its entry there.
    suits, effect
        The data that it is meant for, and what it does to their record.
    linear
        Whether it is a linear filter on the same nodes, which its history is enough to repeat.
    undo
        For a linear filter: its rough inverse, given a step's parameters.
    source
        The publication that the method comes from.
    synonyms
        Other words by which the search box finds it.
    caption
        Names a result from its parameters, where the title and the numbers would not do.
    colours, presets, view
        How its result is first drawn, where else the window offers it, and the view that shows a
        result that is no layer.
    relabels
        Whether it only says what the data are, so that a layer from a file is mended in place.
    assess
        For one that judges other steps: the step of its own that judges those given.
    keeps
        For one whose result is then edited: a recomputed result with the earlier one's edits.
    manual_page
        The page that explains it, where that is not the page of its menu.
    """

    def declare(function: Function) -> Function:
        signature = inspect.signature(function, eval_str=True)
        first, *rest = signature.parameters.values()
        declared = Operation(
            function,
            menu,
            title,
            takes=get_args(first.annotation) or (first.annotation,),
            gives=get_args(signature.return_annotation) or (signature.return_annotation,),
            parameters={p.name: Parameter.declared(p.name, p.annotation, p.default) for p in rest},
            suits=suits,
            effect=effect,
            linear=linear,
            undo=undo,
            source=source,
            synonyms=synonyms,
            captioner=caption,
            colours=colours,
            presets=presets,
            view=view,
            relabels=relabels,
            assess=assess,
            keeps=keeps,
            manual_page=manual_page,
        )
        OPERATIONS[declared.name] = declared

        @functools.wraps(function)
        def checked(*inputs: Any, **given: Any) -> Any:
            if first.name in given:
                inputs = (*inputs, given.pop(first.name))
            return declared(*inputs, **given)

        checked.__doc__ = _docstring(declared, first.name)
        return cast(Function, checked)

    return declare


def _docstring(declared: Operation, input_name: str) -> str:
    takes, gives = (" or ".join(k.__name__ for k in ks) for ks in (declared.takes, declared.gives))
    meant = f" The operation {declared.suits.because}." if declared.suits.because else ""
    first = f"{input_name} : {takes}", f"The input, which is not changed.{meant}"
    if issubclass(declared.gives[0], Data):
        result = "The result, with this step added to its `steps` and its `survey` updated."
    else:
        result = (declared.gives[0].__doc__ or "").partition("\n")[0]
    sections = {
        "Parameters": [first, *map(parameter_entry, declared.parameters.values())],
        "Returns": [(gives, result)],
        "References": [("", f"{declared.source}.")] if declared.source else [],
    }
    return numpydoc(declared.description, sections)


def record_chosen(**chosen: Any) -> None:
    """Record, in the result's history, what an operation chose for parameters left automatic."""
    if run := _running.get():
        run.chosen.update(chosen)


@contextmanager
def unrecorded() -> Iterator[None]:
    """Keep what the enclosed work chooses out of the running operation's history."""
    token = _running.set(None)
    try:
        yield
    finally:
        _running.reset(token)


def record_inputs(**inputs: Any) -> None:
    """Hand the data that parameters such as a path stood for to the operation's effect."""
    if run := _running.get():
        run.inputs.update(inputs)


def kinds_in_words(kinds: Iterable[type]) -> str:
    """Such as "grid or table"."""
    return " or ".join(map(noun_of, kinds))


def find_operation(name: str) -> Operation:
    """The operation of that name."""
    if found := OPERATIONS.get(name.replace("-", "_")):
        return found
    close = difflib.get_close_matches(name, OPERATIONS, n=1)
    hint = f"Did you mean {close[0]!r}?" if close else "`isogam --help` lists them."
    raise ParameterError("operation", f"there is none named {name!r}. {hint}")


def presets_in(place: str) -> list[tuple[Preset, Step]]:
    """The presets that one place in the window offers, in order, each with its step."""
    offered = (
        (preset, Step(name, preset.parameters))
        for name, declared in OPERATIONS.items()
        for preset in declared.presets
        if preset.offered_in == place
    )
    return sorted(offered, key=lambda pair: pair[0].rank)


def apply(step: Step, data: Data) -> Any:
    """Run one step."""
    return find_operation(step.operation)(data, **step.parameters)


def caption_of(step: Step) -> str:
    """A step of a history in a few words. One read from a file may be of any shape."""
    try:
        return OPERATIONS[step.operation].caption(step.parameters)
    except (KeyError, TypeError, ValueError):
        return step.operation


def survey_after(survey: Survey, step: Step, change: Change) -> Survey:
    """The record after a stored step. One that cannot be understood leaves only the date known."""
    try:
        return OPERATIONS[step.operation].survey_after(survey, step, change)
    except (LookupError, TypeError, ValueError, ArithmeticError, IsogamError):
        return Survey(date=survey.date)
