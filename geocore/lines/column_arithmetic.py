"""A new column from a formula of the others."""

import ast
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from geocore.core import progress
from geocore.core.declarations import ANYTHING
from geocore.core.effects import Change
from geocore.core.errors import ParameterError
from geocore.core.operation import operation, record_inputs
from geocore.core.parameter_info import ParameterInfo
from geocore.core.survey import ColumnRecord, Survey
from geocore.core.table import Table
from geocore.lines.channels import MENU, unit_of

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log10": np.log10,
    "exp": np.exp,
    "min": np.minimum,
    "max": np.maximum,
    "hypot": np.hypot,
}
_KEEP_THE_UNIT = (
    np.add,
    np.subtract,
    np.negative,
    np.positive,
    np.abs,
    np.minimum,
    np.maximum,
    np.hypot,
)
_LONGEST = 500


def _effect(survey: Survey, change: Change) -> Survey:
    """A formula of corrections gives no field. Of any other, only its unit and level will tell."""
    used = [survey.columns.get(name, ColumnRecord()) for name in change.parameters.get("used", ())]
    is_other = used and all(each.quantity == "other" for each in used)
    record = ColumnRecord(quantity="other" if is_other else None, term="calculated")
    records = dict.fromkeys(change.new_columns, record)
    return replace(survey, quantity=None, columns={**survey.columns, **records})


@operation(
    MENU,
    "Calculate a column",
    suits=ANYTHING,
    effect=_effect,
    synonyms=("channel math", "formula", "expression", "column arithmetic"),
    caption=lambda chosen: str(chosen["formula"]),
)
def calculate(
    table: Table,
    *,
    formula: Annotated[
        str,
        ParameterInfo(
            "Such as (top - bottom) / 0.8, with + - * / ^, abs, sqrt, log10, exp, min, max and "
            "hypot. Put a name that has spaces in double quotes.",
            suggest=lambda table: table.main_column and f'"{table.main_column}"',
        ),
    ],
    name: Annotated[str, ParameterInfo("The name of the new column.")] = "calculated",
    unit: Annotated[
        str | None, ParameterInfo("Its unit. If empty, that of the columns, where it stays.")
    ] = None,
) -> Table:
    """Work out a formula for every row. The new column becomes the table's value.

    A row is null where a column in the formula is, or where the formula has no answer.
    """
    text = formula.replace("^", "**").translate(str.maketrans("−×÷“”", '-*/""')).strip()
    try:
        if len(text) > _LONGEST:
            raise SyntaxError
        tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, MemoryError, RecursionError) as error:
        problem = f"{formula[:60]!r} cannot be read. Write it like (top - bottom) / 0.8."
        raise ParameterError("formula", problem) from error
    with np.errstate(all="ignore"):
        values, found = _evaluated(tree, table)
    names = (getattr(node, "id", getattr(node, "value", None)) for node in ast.walk(tree))
    record_inputs(
        used=[table.find(name) for name in names if isinstance(name, str) and table.find(name)]
    )
    values = np.broadcast_to(np.where(np.isfinite(values), values, np.nan), len(table))
    if np.isnan(values).all():
        raise ParameterError("formula", "has no answer in any row.")
    free = table.free_name(re.sub(r"\s+", " ", name).strip() or "calculated")
    table = table.with_columns({free: values.copy()}, unit or found or "")
    return replace(table, roles={**table.roles, "value": free})


def _evaluated(node: ast.expr, table: Table) -> tuple[Any, str | None]:
    """A part of a formula, and its unit: None for a plain number, and empty if it is unknown."""
    match node:
        case ast.Constant(value=int() | float() as number):
            return np.float64(min(number, 1e308)), None
        case ast.Name(id=name) | ast.Constant(value=str() as name):
            column = table.named_by("formula", name)
            return table.numbers(column), unit_of(table, column)
        case ast.BinOp() if type(node.op) in _OPERATORS:
            return _applied(_OPERATORS[type(node.op)], [node.left, node.right], table)
        case ast.UnaryOp() if type(node.op) in _OPERATORS:
            return _applied(_OPERATORS[type(node.op)], [node.operand], table)
        case ast.Call(func=ast.Name(id=name), keywords=[]) if name in _FUNCTIONS:
            if len(node.args) == _FUNCTIONS[name].nin:
                return _applied(_FUNCTIONS[name], node.args, table)
    raise ParameterError("formula", f"{ast.unparse(node)[:60]!r} is nothing that it may hold.")


def _applied(
    function: Callable[..., Any], parts: list[ast.expr], table: Table
) -> tuple[Any, str | None]:
    values, units = zip(*(_evaluated(part, table) for part in parts), strict=True)
    stated = {unit for unit in units if unit}
    if function in _KEEP_THE_UNIT and len(stated) > 1:
        progress.warn(f"The formula mixes {' and '.join(sorted(stated))}, and converts neither.")
    if all(unit is None for unit in units):
        return function(*values), None
    return function(*values), stated.pop() if function in _KEEP_THE_UNIT and len(
        stated
    ) == 1 else ""
