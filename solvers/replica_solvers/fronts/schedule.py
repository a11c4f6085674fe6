"""The label filter of each round. Widths about double from one *level* to the next, up to caps that bound memory."""

from functools import partial

from replica_solvers.control.clock import Tick
from replica_solvers.fronts.beam import Beam
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.fronts.relaxation import Relaxation
from replica_solvers.fronts.subset_sum import full_subsets
from replica_solvers.model import Policy


def relaxation(tree: PreparedTree, level: int, target: int | None, merges: bool, tick: Tick) -> Relaxation:
    """At level 0 clients stay unsplittable only in the subtrees that are small enough to list exactly."""
    if target is not None:  # a pruned round may be the last, so it grows faster, and is worth all the memory
        growth = tree.parameters.pruned_growth**level
        plain_width, labels = (
            tree.parameters.plain_width * growth,
            min(tree.parameters.round_labels * growth, tree.parameters.most_pruned_labels),
        )
    elif merges:  # these fronts are all full, and joining them is quadratic
        plain_width = min(tree.parameters.merged_width << level, tree.parameters.most_merged_width)
        labels = min(tree.parameters.most_relaxed_labels << level, tree.parameters.most_pruned_labels // 2)
    else:
        plain_width, labels = (
            tree.parameters.plain_width << level,
            min(tree.parameters.round_labels << level, tree.parameters.most_relaxed_labels),
        )
    unsplittable = (
        tree.parameters.unsplittable_with_deadlines if tree.has_deadlines else tree.parameters.unsplittable_parts
    )
    unsplittable *= tree.policy is Policy.UPWARDS and level > 0
    return Relaxation(
        tree=tree,
        tick=tick,
        few_parts=tree.parameters.few_parts,
        target=target,
        window=_window(tree, level),
        width=(tree.parameters.unsplittable_width if unsplittable else tree.parameters.deadline_width) << level,
        most_unsplittable=round(unsplittable * tree.parameters.unsplittable_growth**level),
        plain_width=min(plain_width, tree.parameters.most_plain_width),
        allowance=labels + tree.parameters.labels_per_step * len(tree.own),
        merges=merges,
    )


def beam(tree: PreparedTree, level: int, target: int, steps: int, full_steps: int, tick: Tick) -> Beam:
    """Where the beam will be full at very many steps, as on a long chain, it is narrow until the last few."""
    usual = tree.parameters.beam_width_with_parts if tree.has_parts else tree.parameters.beam_width
    affordable = tree.parameters.first_beam_labels_with_parts if tree.has_parts else tree.parameters.first_beam_labels
    first_width = max(min(tree.parameters.least_beam_width, usual), min(usual, affordable // (1 + full_steps)))
    width = min(
        first_width << level, 2 * tree.parameters.least_beam_width + tree.parameters.most_beam_labels // (1 + steps)
    )
    exact_up_to = min(tree.parameters.exact_fill_parts + 2 * level, tree.parameters.most_exact_fill_parts)
    return Beam(
        tree=tree,
        tick=tick,
        few_parts=tree.parameters.few_parts,
        target=target,
        window=_window(tree, level + 1) if target < tree.ceiling else tree.ceiling,
        width=width,
        most_unsplittable=tree.parameters.beam_parts << level,
        per_point=1 + level,
        find_subsets=partial(
            full_subsets, sums=min(1 + level, tree.parameters.fill_sums), each=1 + level, exact_up_to=exact_up_to
        ),
        steps_to_finish=steps - tree.parameters.final_steps,
        final_width=width if first_width == usual else tree.parameters.final_widening * width,
    )


def _window(tree: PreparedTree, level: int) -> int:
    """At first half a typical replica's cost. Completion bounds ignore deadlines, so with them nothing is far off."""
    return tree.ceiling if tree.has_deadlines else max(1, (tree.ceiling << level) // (2 * len(tree.own)))
