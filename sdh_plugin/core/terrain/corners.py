"""Joins up channels whose lowest pixels touch only at corners, since water crosses only the sides of pixels.

Two low pixels lie across two high ones both in such a channel and in a thin wall. The square of 4 x 4 pixels round
the corner tells which. Turned so that the low pixels `L` are on its main diagonal, it is:

    .  r  o  .        H  the high pixels, one of which is dug out if this is a channel
    r  L  H  o        r  low on both sides of each high pixel if those form a wall
    o  H  L  r        o  what digging out the high pixel beside them would open the channel to
    .  o  r  .
"""

from __future__ import annotations

import numpy as np

LEAST_CHANNEL_DEPTH = 0.3  # m


def _is_channel(square: np.ndarray, halfway: np.ndarray) -> np.ndarray:
    """Return whether most of each square, (4, 4, n), is above `halfway` (m), and no wall crosses its low pixels."""
    mostly_high = np.sum(square > halfway, axis=(0, 1)) > np.sum(square <= halfway, axis=(0, 1))
    wall = (square[(0, 2, 1, 3), (1, 3, 0, 2)] < halfway).all(axis=0)
    return np.asarray(mostly_high & ~wall)


def _bank_to_dig(square: np.ndarray) -> np.ndarray:
    """Return the elevation of each square's upper high pixel, or infinity if it shields lower ground behind it."""
    bank = square[1, 2]
    behind = np.fmin(square[0, 2], square[1, 3])
    fall = np.abs(square[1, 1] - square[2, 2])
    return np.where(behind < bank - fall - LEAST_CHANNEL_DEPTH, np.inf, bank)


def _dig(z: np.ndarray, joined: np.ndarray) -> None:
    """Lower one pixel of `joined` at each corner where a channel in `z` runs along the main diagonal."""
    floor = np.maximum(z[1:-2, 1:-2], z[2:-1, 2:-1])
    bank = np.minimum(z[1:-2, 2:-1], z[2:-1, 1:-2])
    rows, columns = np.nonzero(bank > floor + LEAST_CHANNEL_DEPTH)
    offsets = np.arange(4)
    square = z[rows + offsets[:, None, None], columns + offsets[:, None]]
    upper = _bank_to_dig(square)
    lower = _bank_to_dig(square.swapaxes(0, 1))
    halfway = (floor[rows, columns] + bank[rows, columns]) / 2
    dug = _is_channel(square, halfway) & np.isfinite(np.minimum(upper, lower))
    takes_lower = lower < upper
    pixels = ((rows + 1 + takes_lower)[dug], (columns + 2 - takes_lower)[dug])
    np.minimum.at(joined, pixels, (square[1, 1] + square[2, 2])[dug] / 2)


def join_corners(z: np.ndarray) -> np.ndarray:
    """Return the elevations with such channels joined up. The two outermost rings of pixels are not to be used."""
    joined = z.copy()
    _dig(z, joined)
    _dig(z[:, ::-1], joined[:, ::-1])
    return joined
