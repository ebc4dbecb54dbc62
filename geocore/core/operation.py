"""The one declaration of each operation.

Its menu entry, form, subcommand, recipe keys and reference page all come from the signature and
docstring of a function marked `@operation`.
"""

import difflib
import functools
import inspect
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar, cast, get_args

from geocore.core import progress
from geocore.core.data import Data
from geocore.core.errors import IsogamError, ParameterError
from geocore.core.grid import Grid
from geocore.core.numerals import with_unit
from geocore.core.parameter import Parameter, plain
from geocore.core.step import Step

Function = TypeVar("Function", bound=Callable[..., Any])
Caption = Callable[[Mapping[str, Any]], str]

OPERATIONS: dict[str, "Operation"] = {}
_settled: ContextVar[dict[str, Any]] = ContextVar("settled")


@dataclass(frozen=True)
class Operation:
    """A function from one value and some parameters to another value."""

    function: Callable[..., Any]
    menu: str
    title: str
    takes: tuple[type, ...]
    gives: tuple[type, ...]
    parameters: Mapping[str, Parameter]
    synonyms: tuple[str, ...] = ()
    captioner: Caption | None = None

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

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter in its declared type, with the defaults filled in."""
        for name in given.keys() - self.parameters.keys():
            known = ", ".join(self.parameters) or "none"
            raise ParameterError(name, f"{self.name} has no such parameter. It takes: {known}.")
        return {name: p.checked(given.get(name)) for name, p in self.parameters.items()}

    def suggested(self, data: Data) -> dict[str, Any]:
        """Values that suit this input, for a form to open with. It may take a moment."""
        values = {}
        for name, parameter in self.parameters.items():
            try:
                value = parameter.info.suggest(data) if parameter.info.suggest else None
            except IsogamError:
                continue  # Running the operation will say what is wrong with the input.
            if value is not None:
                values[name] = plain(value)
        return values

    def __call__(self, data: Data, /, **given: Any) -> Any:
        """Check the input and the parameters, compute, and add the step to the result's history."""
        self._check_input(data)
        parameters = self.checked(given)
        progress.checkpoint()
        token = _settled.set({})
        try:
            result = self.function(data, **parameters)
            parameters |= _settled.get()
        finally:
            _settled.reset(token)
        if not isinstance(result, Data):
            return result
        kept = {
            name: plain(value)
            for name, value in parameters.items()
            if value is not None and not self.parameters[name].info.transient
        }
        return result.changed(name=data.name, steps=(*data.steps, Step(self.name, kept)))

    def _check_input(self, data: Data) -> None:
        if not isinstance(data, self.takes):
            wanted = " or ".join(kind.__name__.lower() for kind in self.takes)
            given = f"{getattr(data, 'name', '') or 'the input'} is a {type(data).__name__.lower()}"
            raise IsogamError(f"{self.title} needs a {wanted}, and {given}.")
        if isinstance(data, Grid) and data.is_empty:
            raise IsogamError(f"{data.name or 'The grid'} has no values: every node is null.")

    def caption(self, parameters: Mapping[str, Any]) -> str:
        """A short name for the result, from the parameters in its history."""
        if self.captioner:
            return self.captioner(
                {n: parameters.get(n, p.default) for n, p in self.parameters.items()}
            )
        shown = [
            with_unit(parameters[name], parameter.unit, 4)
            for name, parameter in self.parameters.items()
            if parameter.required and isinstance(parameters.get(name), int | float)
        ]
        return f"{self.title} {', '.join(shown)}".strip()


def operation(
    menu: str, title: str, *, synonyms: tuple[str, ...] = (), caption: Caption | None = None
) -> Callable[[Function], Function]:
    """Declare a function of one input and keyword-only parameters as an operation.

    `menu` is a path such as "Filters/Continuation". The search box also finds it by `synonyms`.
    `caption` names a result from its parameters, where the title and numbers would not do.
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
            synonyms=synonyms,
            captioner=caption,
        )
        OPERATIONS[declared.name] = declared

        @functools.wraps(function)
        def checked(*inputs: Any, **given: Any) -> Any:
            if first.name in given:
                inputs = (*inputs, given.pop(first.name))
            return declared(*inputs, **given)

        return cast(Function, checked)

    return declare


def record_chosen(**chosen: Any) -> None:
    """Record, in the result's history, what an operation chose for parameters left automatic."""
    _settled.get().update(chosen)


def find_operation(name: str) -> Operation:
    """The operation of that name."""
    if found := OPERATIONS.get(name.replace("-", "_")):
        return found
    close = difflib.get_close_matches(name, OPERATIONS, n=1)
    hint = f"Did you mean {close[0]!r}?" if close else "`isogam --help` lists them."
    raise ParameterError("operation", f"there is none named {name!r}. {hint}")


def apply(step: Step, data: Data) -> Any:
    """Run one step."""
    return find_operation(step.operation)(data, **step.parameters)


def caption_of(step: Step) -> str:
    """A step of a history in a few words. One read from a file may be of any shape."""
    try:
        return OPERATIONS[step.operation].caption(step.parameters)
    except (KeyError, TypeError, ValueError):
        return step.operation
