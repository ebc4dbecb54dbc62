"""Kriging the field over a wide periodic frame from its values at the control points."""

import numpy as np

from geocore.core import progress
from geocore.core.executors import strips, thread_map
from geocore.filters.prediction.source_model import RandomSources, Sources

_NUGGET = 3e-7
# The variance of the field's level, as a share of the grid's: its mean is not quite that level.
_LEVEL = 0.05


def krige(sources: Sources, picks: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The expected field that has `values` at the rows and columns `picks`.

    The covariance of nodes p and q is Σ a(p)·a(q)·C(p − q) over the layers, where a is a layer's
    amplitude and C the inverse transform of its power spectrum. The values are standardised.
    """
    shape = sources.noise.shape
    weights = np.zeros(shape)
    weights[*picks.T] = _solved(_covariance(sources, picks), values)
    fields = thread_map(
        lambda layer: layer.amplitude * _convolved(weights * layer.amplitude, layer.power),
        sources.layers,
    )
    return np.sum(fields, axis=0) + _LEVEL * weights.sum()


def simulate_field(sources: Sources, random: np.random.Generator) -> np.ndarray:
    """One of the fields that such sources might give."""
    shape = sources.noise.shape
    return np.sum(
        [
            layer.amplitude * _convolved(random.standard_normal(shape), np.sqrt(layer.power))
            for layer in sources.layers
        ],
        axis=0,
    )


def _solved(lower: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Solve by Cholesky's factor, in blocks, given a positive definite matrix's lower triangle.

    SciPy would do, but takes longer to import than all the prediction takes to run.
    """
    blocks, solution = strips(len(lower), 1, 96), values.copy()
    for block in blocks:
        progress.checkpoint()
        done, below = slice(block.start), slice(block.start, None)
        panel = lower[below, block] - lower[below, done] @ lower[block, done].T
        inverse = np.linalg.inv(np.linalg.cholesky(panel[: block.stop - block.start]))
        lower[below, block] = panel @ inverse.T
        lower[block, block] = inverse
        solution[block] = inverse @ (solution[block] - lower[block, done] @ solution[done])
    for block in reversed(blocks):
        rest = solution[block] - solution[block.stop :] @ lower[block.stop :, block]
        solution[block] = rest @ lower[block, block]
    return solution


def _convolved(field: np.ndarray, response: np.ndarray) -> np.ndarray:
    return np.fft.irfft2(np.fft.rfft2(field) * response, field.shape)


def _covariance(sources: Sources, picks: np.ndarray) -> np.ndarray:
    """The lower triangle of the picks' covariance."""
    shape = sources.noise.shape
    reach = picks.max(axis=0)

    def by_lag(layer: RandomSources) -> np.ndarray:
        rows, columns = (np.arange(-most, most + 1) for most in reach)
        return np.fft.irfft(np.fft.ifft(layer.power, axis=0)[rows], shape[1]).take(columns, axis=1)

    tables = thread_map(by_lag, sources.layers)
    amplitudes = [layer.amplitude[*picks.T].astype(float) for layer in sources.layers]
    places = picks @ (tables[0].shape[1], 1)
    covariance = np.zeros((len(picks), len(picks)))

    def lower(rows: slice) -> None:
        lags = places[rows, None] - places[: rows.stop] + tables[0].size // 2
        total = np.full(lags.shape, _LEVEL)
        for table, amplitude in zip(tables, amplitudes, strict=True):
            term = table.take(lags)
            term *= amplitude[rows, None]
            term *= amplitude[: rows.stop]
            total += term
        covariance[rows, : rows.stop] = total

    thread_map(lower, strips(len(picks), len(picks), 2**17))
    diagonal = np.diag_indices(len(picks))
    covariance[diagonal] += _NUGGET * covariance[diagonal] + sources.noise[*picks.T]
    return covariance
