"""What stands where in a window's feature vector."""

import numpy as np

from ...dsp.features import N_AMPLITUDES
from ...dsp.kernel import Array
from ...dsp.tangent import without_rows


class FeatureLayout:
    """Four views in a row: amplitudes, band powers, the covariance's logarithm, and the freshest levels."""

    def __init__(self, n_channels: int, n_bands: int, n_copies: int) -> None:
        self.n_channels, self._n_copies = n_channels, n_copies
        each = np.arange(n_channels)
        rows, columns = np.triu_indices(n_channels * n_copies)
        steps = [np.tile([1, 1, 0], 3 * n_channels), np.ones(n_channels * n_bands), 2 * (rows == columns)]
        steps.append(np.ones(4 * n_channels))
        ends = np.cumsum([len(step) for step in steps]).tolist()
        self.views = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        self.size: int = ends[-1]
        self.harder: Array = np.concatenate(steps)
        """How the features change when the whole signal grows by a factor of e."""
        self.level_columns: Array = np.array(
            [N_AMPLITUDES * each, N_AMPLITUDES * each + 3, ends[2] + 4 * each + 2, ends[2] + 4 * each + 3]
        )
        """Of each channel's log level and log waveform length: over the window, and then over its fresher part."""
        self._channels = [
            np.concatenate([each.repeat(N_AMPLITUDES), each.repeat(n_bands), side // n_copies, each.repeat(4)])
            for side in (rows, columns)
        ]

    def features_of(self, usable: Array) -> Array:
        """Mask of the features that depend on `usable` channels only."""
        return usable[self._channels[0]] & usable[self._channels[1]]

    def as_seen_by(self, usable: Array, features: Array) -> Array:
        """A matrix logarithm mixes the channels, so losing one shifts the features (any x size) of the others."""
        seen = np.array(features, dtype=np.float64)
        seen[:, self.views[2]] = without_rows(seen[:, self.views[2]], np.repeat(usable, self._n_copies))
        return seen
