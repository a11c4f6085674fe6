"""The label filter of each round. Widths about double from one *level* to the next, up to caps that bound memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.fronts.settings import Widths

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import LabelFilter


def relaxation(tree: PreparedTree, level: int, target: int | None, merges: bool) -> LabelFilter:
    """At level 0 clients stay unsplittable only in the subtrees that are small enough to list exactly."""
    parameters = tree.parameters
    if target is not None:  # a pruned round may be the last, so it grows faster, and is worth all the memory
        growth = parameters.pruned_growth**level
        plain_width = parameters.plain_width * growth
        labels = min(parameters.round_labels * growth, parameters.most_pruned_labels)
    elif merges:  # these fronts are all full, and joining them is quadratic
        plain_width = min(parameters.merged_width << level, parameters.most_merged_width)
        labels = min(parameters.most_relaxed_labels << level, parameters.most_pruned_labels // 2)
    else:
        plain_width = parameters.plain_width << level
        labels = min(parameters.round_labels << level, parameters.most_relaxed_labels)
    plain_width = min(plain_width, parameters.most_plain_width)
    unsplittable = (
        parameters.unsplittable_with_deadlines if tree.arrays.has_deadlines else parameters.unsplittable_parts
    )
    unsplittable *= tree.is_upwards and level > 0
    widths = Widths(
        target=target,
        window=_window(tree, level),
        width=min((parameters.unsplittable_width if unsplittable else parameters.deadline_width) << level, _WIDEST),
        most_unsplittable=min(round(unsplittable * parameters.unsplittable_growth**level), _WIDEST),
        most_placings=min(plain_width**2, parameters.most_plain_outcomes),  # as many as in a join
    )
    label_filter: LabelFilter = tree.kernel.Relaxation(tree.arrays, parameters, widths, plain_width, labels, merges)
    return label_filter


def beam(tree: PreparedTree, level: int, target: int, steps: int, full_steps: int) -> LabelFilter:
    """Where the beam will be full at very many steps, as on a long chain, it is narrow until the last few."""
    parameters, has_parts = tree.parameters, tree.arrays.has_parts
    usual = parameters.beam_width_with_parts if has_parts else parameters.beam_width
    affordable = parameters.first_beam_labels_with_parts if has_parts else parameters.first_beam_labels
    first_width = max(min(parameters.least_beam_width, usual), min(usual, affordable // (1 + full_steps)))
    width = min(first_width << level, 2 * parameters.least_beam_width + parameters.most_beam_labels // (1 + steps))
    widths = Widths(
        target=target,
        window=_window(tree, level + 1) if target < tree.ceiling else tree.ceiling,
        width=width,
        most_unsplittable=min(parameters.beam_parts << level, _WIDEST),
        most_placings=min(parameters.plain_width**2 << level, parameters.most_plain_outcomes),
    )
    final_width = width if first_width == usual else parameters.final_widening * width
    label_filter: LabelFilter = tree.kernel.Beam(tree.arrays, parameters, widths, level, steps, final_width)
    return label_filter


def _window(tree: PreparedTree, level: int) -> int:
    """At first half a typical replica's cost. Completion bounds ignore deadlines, so with them nothing is far off."""
    if tree.arrays.has_deadlines:
        return tree.ceiling
    return min(tree.ceiling, max(1, (tree.ceiling << level) // (2 * tree.nodes)))


_WIDEST = 2**30  # more than any memory holds, and small enough to multiply in 64 bits
