"""Finding an operation by what an interpreter calls it."""

import difflib

from geocore.core.operation import OPERATIONS, Operation, presets_in
from geocore.core.step import Step


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def _rank(query: str, names: tuple[str, ...], operation: Operation) -> int | None:
    wanted, bare = _bare(query), [_bare(name) for name in names]
    words = " ".join([*names, operation.menu, operation.summary]).casefold()
    tests = (
        wanted in bare,
        any(name.startswith(wanted) for name in bare),
        any(wanted in name for name in bare),
        all(word in words for word in query.casefold().split()),
        bool(difflib.get_close_matches(wanted, bare, cutoff=0.8)),
    )
    return tests.index(True) if any(tests) else None


def find_steps(query: str) -> dict[str, Step]:
    """The titles that match, the best first, each with the step that it begins."""
    entries = {
        **{preset.title: (step, preset.synonyms) for preset, step in presets_in("search")},
        **{op.title: (Step(name), (name, *op.synonyms)) for name, op in OPERATIONS.items()},
    }
    ranks = {
        title: rank
        for title, (step, names) in entries.items()
        if (rank := _rank(query, (title, *names), OPERATIONS[step.operation])) is not None
    }
    return {title: entries[title][0] for title in sorted(ranks, key=ranks.__getitem__)}
