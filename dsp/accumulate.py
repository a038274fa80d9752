"""Running averages of the evidence, per class."""

from .kernel import Array, kernel

GREATEST_NOVELTY = 3.0
"""Beyond this a window is simply strange, and should not take longer to forget."""


@kernel
def accumulate(
    support: Array,
    votes: Array,
    steps: tuple[float, float, float],
    favoured: int,
    mean_novelty: Array,
    novelty: Array,
    novelty_step: float,
) -> None:
    """Move `support` towards `votes`, and `mean_novelty` towards `novelty`, by those shares of the way.

    `steps` are for support that falls, that rises, and that rises for the `favoured` class.
    """
    fall, rise, favoured_rise = steps
    for k in range(len(support)):
        gap = votes[k] - support[k]
        support[k] += gap * (fall if gap < 0 else favoured_rise if k == favoured else rise)
        mean_novelty[k] += novelty_step * (min(novelty[k], GREATEST_NOVELTY) - mean_novelty[k])
