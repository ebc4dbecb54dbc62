"""One resolution of a grid in its margin, with the steps to the next coarser and finer."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product

import numpy as np

from geocore.core.executors import strips, thread_map
from geocore.filters.prediction import local_kriging

Block = tuple[slice, slice]
Guess = Callable[[Block], np.ndarray]
Pair = tuple[int, int]

# The share of a guess's misfit that is carried into each ring of nulls, nearest first.
FADING = (1.0, 0.85, 0.5, 0.15)
_UNREACHED = 255
_BLOCK, _INSET = 256, 8


class ResolutionLevel:
    """Values that are zero where not known, in a frame with at least seven nulls all round."""

    def __init__(self, values: np.ndarray, known: np.ndarray) -> None:
        self.values, self.known = values, known
        self.rim = _beside(known)
        self._grown = np.empty(0, np.intp)
        self.covariance = local_kriging.learnt_covariance(values, known, self.rim)

    def coarser(self, steps: Pair) -> "ResolutionLevel":
        """The means of blocks of nodes, after the known nodes have grown to fill whole blocks.

        They grow by at least one node, so that the slope and curvature at the outline, which the
        means would blur, reach the coarser level.
        """
        down, across = steps
        width = self.known.shape[1]
        turns = _ring_numbers(self.known)
        first = self.rim
        if down != across:
            step = width if down == 2 else 1
            first = first[self.known.take(first - step) | self.known.take(first + step)]
        turns.reshape(-1)[first] = 1
        rest = _number_ring(turns, _partners(first, steps, turns.shape), 2)
        local_kriging.fill(self.values, turns, [first, rest], self.covariance)
        self._grown = np.concatenate([first, rest])
        self.known.reshape(-1)[self._grown] = True
        means = pair_sums(self.values, steps)
        means /= down * across
        return ResolutionLevel(means, self.known[::down, ::across].copy())

    def fill_nulls(self, guess: Guess) -> None:
        """Fill the nulls with a guess, bent to meet the known nodes with their slope and grain."""
        misfit = np.zeros(self.values.shape, self.values.dtype)

        def lay(block: Block) -> None:
            guessed, known = guess(block), self.known[block]
            if not known.any():
                self.values[block] = guessed
                return
            np.multiply(self.values[block] - guessed, known, out=misfit[block])
            np.add(guessed, misfit[block], out=self.values[block])

        rows, columns = map(_cuts, self.values.shape, np.divmod(self.rim, self.values.shape[1]))
        thread_map(lay, [block for block in product(rows, columns) if self._has_null_near(block)])
        turns, rings = self._rings()
        local_kriging.fill(misfit, turns, rings, self.covariance)
        for ring, share in zip(rings, FADING, strict=True):
            self.values.reshape(-1)[ring] += share * misfit.take(ring)

    def _has_null_near(self, block: Block) -> bool:
        reach = local_kriging.REACH
        rows, columns = (slice(max(side.start - reach, 0), side.stop + reach) for side in block)
        return not self.known[rows, columns].all()

    def _rings(self) -> tuple[np.ndarray, list[np.ndarray]]:
        """Each node's count of steps from the known nodes, and the nodes at each count."""
        turns, width = _ring_numbers(self.known), self.known.shape[1]
        rings = [self._grown]
        for turn in range(1, len(FADING) + 1):
            beside = [rings[-1] + offset for offset in (-width, -1, 1, width)]
            rings.append(_number_ring(turns, [self.rim] * (turn == 1) + beside, turn))
        return turns, rings[1:]

    def add_random_error(self, random: np.random.Generator) -> None:
        """Add to the rim what its neighbours cannot foretell, as one of many possibilities."""
        errors = local_kriging.prediction_error(self.values, self.known, self.rim, self.covariance)
        # About half of it has come with the guess, which was a draw too.
        self.values.reshape(-1)[self.rim] += errors / 2 * random.standard_normal(errors.size)

    def finer(self, steps: Pair) -> Guess:
        """Cubic interpolation onto the level that this one was made from."""
        padded = np.pad(self.values, [(2 * (step - 1),) * 2 for step in steps], "wrap")

        def guess(block: Block) -> np.ndarray:
            rows, columns = (
                slice(side.start // step, side.stop // step + 4 * (step - 1))
                for side, step in zip(block, steps, strict=True)
            )
            part = padded[rows, columns]
            if steps[1] == 2:
                part = np.ascontiguousarray(_doubled(part.T).T)
            return _doubled(part) if steps[0] == 2 else part

        return guess


def _cuts(size: int, rim: np.ndarray) -> list[slice]:
    """Runs along an axis, cut just inside the rim so that a full grid's middle can be skipped."""
    first, last = (int(rim.min()) + _INSET) & ~1, (int(rim.max()) - _INSET) & ~1
    ends = sorted({*range(first % _BLOCK, max(first, last), _BLOCK), 0, max(first, last), size})
    return [slice(*pair) for pair in pairwise(end for end in ends if end <= size)]


def pair_sums(values: np.ndarray, steps: Pair) -> np.ndarray:
    """The sums of blocks of one or two nodes each way. Booleans sum as `or`."""
    down, across = steps
    sums = np.empty((-(-len(values) // down), -(-values.shape[1] // across)), values.dtype)

    def add(rows: slice) -> None:
        strip = values[rows.start * down : rows.stop * down]
        if down == 2:
            strip = _paired(strip)
        sums[rows] = _paired(strip.T).T if across == 2 else strip

    thread_map(add, strips(*sums.shape))
    return sums


def _paired(rows: np.ndarray) -> np.ndarray:
    pairs = rows[:-1:2] + rows[1::2]
    return np.concatenate([pairs, rows[-1:]]) if len(rows) % 2 else pairs


def _doubled(rows: np.ndarray) -> np.ndarray:
    """Two rows whose mean is each row, the outer two at both ends aside."""
    tilt = (rows[3:-1] - rows[1:-3]) * (22 / 128) - (rows[4:] - rows[:-4]) * (3 / 128)
    halves = np.empty((2 * len(tilt), rows.shape[1]), rows.dtype)
    np.subtract(rows[2:-2], tilt, out=halves[::2])
    np.add(rows[2:-2], tilt, out=halves[1::2])
    return halves


def _ring_numbers(known: np.ndarray) -> np.ndarray:
    """0 at the known nodes. The others wrap round to `_UNREACHED`."""
    return known.view(np.uint8) - np.uint8(1)


def _partners(nodes: np.ndarray, steps: Pair, shape: tuple[int, ...]) -> Iterator[np.ndarray]:
    """The other nodes in the blocks of these, which are in order."""
    height, width = shape
    if steps[1] == 2:
        yield nodes ^ 1
    if steps[0] == 2:
        in_each_row = np.diff(np.searchsorted(nodes, np.arange(height + 1) * width))
        others = np.repeat(np.tile((width, -width), height // 2), in_each_row)
        others += nodes
        yield others
        if steps[1] == 2:
            yield np.bitwise_xor(others, 1, out=others)


def _number_ring(turns: np.ndarray, candidates: Iterable[np.ndarray], turn: int) -> np.ndarray:
    """Give `turn` to the candidates that have none, and return each of those once."""
    found = []
    for nodes in candidates:
        found.append(nodes[turns.take(nodes) == _UNREACHED])
        turns.put(found[-1], turn)
    return np.concatenate(found)


def _beside(known: np.ndarray) -> np.ndarray:
    """The flat indices of the nulls that share a side with a known node."""
    flat, width = known.reshape(-1), known.shape[1]

    def search(start: int) -> np.ndarray:
        stop = min(start + 2**19, flat.size - width)
        south, west, east, north = (flat[start + n : stop + n] for n in (-width, -1, 1, width))
        return start + np.flatnonzero((south | west | east | north) > flat[start:stop])

    return np.concatenate(thread_map(search, range(width, flat.size - width, 2**19)))
