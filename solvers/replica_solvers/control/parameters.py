"""The tuning numbers and the switches of the solvers, each with its range, its definition and its reason.

No value here can make an answer false: each trades time against how tight the answer is. A solve has its own, in its
`Options`, and `rpl solve --tune NAME=VALUE` changes one. `benchmarks/devices.py` measures each switch on and off.
"""

import logging
from dataclasses import dataclass, field, fields, replace
from typing import Any

from replica_solvers.model import Unsupported

# Names that a release took, and that no longer change anything
RETIRED = frozenset(
    {
        "insertion_ratio",
        "beam_with_waste",
        "bucket_bits",
        "bitset_length",
        "arrays_from",
        "array_block",
        "deviation_penalty",
    }
)


def number(default: float, least: float, most: float, definition: str, reason: str = "") -> Any:
    return field(default=default, metadata={"range": (least, most), "definition": definition, "reason": reason})


def switch(definition: str, reason: str = "") -> Any:
    return number(True, False, True, definition, reason)


@dataclass(frozen=True, slots=True)
class Parameters:
    # Time
    setup_grace_seconds: float = number(
        1, 0, 60, "Time for lowering that no limit cuts short.", "It buys a first placement."
    )
    step_grace_seconds: float = number(
        1.5, 0, 60, "The least time for a step after the search.", "Certifying needs a moment."
    )
    longest_stage_seconds: float = number(
        600, 1, 1e6, "The most time for one stage.", "With no limit, it must still end."
    )
    finishing_seconds_per_demand: float = number(
        15e-6, 0, 1, "Time kept back for the answer.", "Checking and showing take it."
    )
    finishing_share: float = number(
        0.1, 0, 0.5, "The most of the limit that is kept back.", "The search needs the rest."
    )

    # The tree engine's devices
    beam_search: bool = switch("Finds placements where the relaxed optimum is not one.")
    pruning: bool = switch("Once the gap is small, completion bounds drop most labels.")
    merging: bool = switch("Ideal points bound a wide front more tightly than multipliers, on bushy trees.")
    reduced_cost_greedy: bool = switch("A near-optimal first placement on long chains, before any beam.")
    local_search: bool = switch("Finds the perfect packings that a beam misses, under Upwards.")
    splittable_first: bool = switch("Under Upwards with QoS and servers, Multiple's optimum shows where to look.")
    splittable_levels: int = number(4, 1, 40, "That problem is nearly always settled by then.")
    repairs: int = number(12, 1, 1000, "Passes that enlarge replicas. Each mends every place where clients are stuck.")
    subtree_reuse: bool = switch("A subtree that was listed exactly need not be listed again.")
    state_aggregation: bool = switch("Below a node that can take everything, all large totals are alike.")
    join_order: bool = switch("Joining the surest children first keeps a star's fronts narrow.")
    branching_depth: int = number(6, 0, 20, "Each branch repeats the whole solve. 0 turns branching off.")
    branching_ratio: int = number(8, 1, 1000, "Branch only on a replica this much dearer than is typical.")

    # Relaxed and pruned rounds. A width is that of level 0, and doubles with each level.
    levels: int = number(24, 1, 40, "By then every width has reached its cap.")
    plain_width: int = number(2048, 1, 1e7, "Wider fronts cost more than multipliers do, for little gain.")
    most_plain_width: int = number(1_000_000, 1, 1e8, "One front then takes about 100 MB.")
    merged_width: int = number(256, 2, 1e6, "Merged fronts are all full, and a join is quadratic.")
    most_merged_width: int = number(8192, 2, 1e6, "A join then takes most of a second.")
    deadline_width: int = number(48, 1, 1e5, "Residuals with deadlines alone; enough for most trees with QoS.")
    unsplittable_width: int = number(8, 1, 1e5, "Residuals with unsplittable parts, each of which has many fills.")
    unsplittable_parts: int = number(6, 1, 64, "The largest few clients cause nearly all the waste.")
    unsplittable_with_deadlines: int = number(4, 1, 64, "Fewer, since deadlines multiply the residuals.")
    unsplittable_growth: float = number(1.5, 1, 4, "The work is exponential in the parts, so they do not double.")
    pruned_growth: int = number(8, 2, 64, "A pruned round may be the last, so it gets room sooner.")
    round_labels: int = number(200_000, 1, 1e9, "A first round should take about a second.")
    most_relaxed_labels: int = number(2_000_000, 1, 1e9, "Beyond this a relaxed round gains less than a pruned one.")
    most_pruned_labels: int = number(12_000_000, 1, 1e9, "About 1 GB.")
    labels_per_step: int = number(32, 1, 1e4, "So narrow a front is always worth listing, however large the tree.")
    exact_width: int = number(64, 0, 1e5, "So few outcomes are quicker to keep than to rank.")
    few_parts: int = number(7, 0, 20, "All the subsets of so few can be listed.")
    many_parts: int = number(48, 1, 1e4, "With more, one residual hardly ever dominates another.")
    widths_per_point: int = number(4, 1, 100, "How many widths of outcomes are worth a look.")
    deadline_widths: int = number(16, 1, 1000, "Deadlines are cheap to keep, and ruin the bound if dropped.")
    tries_per_residual: int = number(8, 1, 1000, "Outcomes tried for each one kept, before the rest are relaxed.")
    fills_per_residual: int = number(64, 1, 1e5, "Subsets listed for each unit of width, before parts may split.")
    fill_batches_per_step: int = number(3, 1, 100, "The best few residuals get exact fills; the rest matter little.")
    most_tries: int = number(100_000, 1, 1e8, "Keeps one step within about a second.")
    most_outcomes_with_parts: int = number(500_000, 1, 1e9, "Each is a tuple in memory.")
    most_plain_outcomes: int = number(100_000_000, 1, 1e12, "About a second in numpy.")

    # Beam rounds
    beam_width: int = number(24, 1, 1e5, "Usually finds the optimum at level 0.")
    beam_width_with_parts: int = number(8, 1, 1e5, "A label with parts costs several times as much.")
    beam_parts: int = number(64, 1, 1e5, "More unsplittable parts than this pack as if they could split.")
    first_beam_labels: int = number(100_000, 1, 1e9, "The first placement should come within about a second.")
    first_beam_labels_with_parts: int = number(20_000, 1, 1e9, "The same, for dearer labels.")
    most_beam_labels: int = number(3_000_000, 1, 1e9, "Bounds the memory.")
    least_beam_width: int = number(2, 1, 1e5, "One label leaves a beam no choice. Twice this is always affordable.")
    final_steps: int = number(200, 0, 1e6, "On a long chain only the last replicas must fit exactly.")
    final_widening: int = number(32, 1, 1e4, "So few steps can afford it.")
    fill_sums: int = number(3, 1, 100, "Fills that waste more than the best few are never chosen.")
    exact_fill_parts: int = number(14, 0, 40, "Meeting in the middle then lists 128 sums a side.")
    most_exact_fill_parts: int = number(36, 0, 44, "And then 262,144.")

    small_client_ratio: int = number(12, 1, 1e4, "")
    fill_sample: int = number(48, 4, 1e4, "")
    knapsack_states: int = number(256, 4, 1e6, "")
    unpacked_labels: int = number(2_000_000, 0, 1e12, "")
    placings: int = number(64, 1, 1e6, "")

    # Local search under Upwards
    local_search_from: int = number(2, 0, 40, "The first levels settle most trees without it.")
    local_search_until: int = number(8, 0, 40, "If it has failed so far, more work rarely helps.")
    local_search_work: int = number(2000, 1, 1e9, "Looks at a client; about as long as a round of the level.")
    pool_sample: int = number(24, 1, 1e4, "Keeps each knapsack small.")
    size_bonus: float = number(0.02, 0, 1, "Large clients are the hardest to place last.")
    value_raise: float = number(0.003, 0, 1, "Enough to break ties, not to accept waste at once.")
    value_decay: float = number(0.05, 0, 1, "Forgets a wait after some twenty turns.")

    # Servers and budgets
    most_racks: int = number(200_000, 1, 1e8, "Far above what real servers give; more would take minutes.")
    budget_scale: int = number(256, 1, 1e9, "A budget's multiplier counts these parts of a cost unit.")
    most_cutting_planes: int = number(30, 1, 1000, "About ten find the best multiplier of one limit.")
    beam_layers: int = number(6, 1, 1e4, "A join is quadratic in the layers.")
    target_steps: int = number(64, 1, 1e6, "The first target is this part of the gap; low ones prune hard.")
    layered_outcomes: int = number(2_000_000, 1, 1e12, "One join of layers should take about a second.")

    # Representation
    multiplier_precision: int = number(1024, 1, 1e12, "Rounding all multipliers loses this part of a cost unit.")

    # The integer solver
    trusted_magnitude: int = number(
        100_000, 1, 500_000, "The largest row on which HiGHS is believed.", "Its tolerance is 1e-6."
    )
    trusted_magnitude_of_others: int = number(1000, 1, 500_000, "The same for other solvers.", "CBC errs sooner.")
    objective_precision: float = number(
        1e-8, 1e-10, 1, "The share of a bound that may be rounding.", "It is taken off."
    )
    confirmation_seconds: float = number(
        3, 0, 1e6, "Time to confirm floating point exactly.", "Most small cases need less."
    )
    small_problem: int = number(
        200, 0, 1e9, "The most vertices × objects of a small problem.", "Z3 settles it in seconds."
    )
    head_start_seconds: float = number(
        1.5, 0, 1e6, "Time for the whole program alone.", "It settles most small problems."
    )
    most_spanning_pairs: int = number(
        50_000, 0, 1e9, "Pairs of nodes for a spanning tree's rows.", "More are slow to start."
    )
    most_to_round: int = number(
        5000, 0, 1e9, "The most nodes × objects to relax and round.", "That takes a few seconds."
    )
    relaxation_share: float = number(
        1 / 2, 0, 1, "The share of time for that relaxation.", "Cut short, it gives nothing."
    )
    rounding_share: float = number(1 / 4, 0, 1, "The share for the narrowed program.", "Neighbourhoods then gain more.")
    neighbourhoods: bool = switch("Large neighbourhood search.", "It improves what the whole program is too large for.")
    neighbourhood_seconds: float = number(2, 0.01, 1e4, "Time for one neighbourhood.", "Many small ones gain most.")
    neighbourhood_demands: int = number(
        100, 1, 1e6, "The demands that the first one frees.", "It then adapts to the time."
    )
    neighbourhood_growth: float = number(1.2, 1, 4, "The factor by which that adapts.", "Some ten steps find the size.")

    # Flows on given replicas, and the most demand served
    most_exact_routes: int = number(
        120, 0, 1e9, "The largest program of flows that Z3 gets.", "It seldom settles more."
    )
    exact_seconds: float = number(2, 0, 1e6, "Time for Z3 on one such program.", "An assessment has hundreds.")
    growth_seconds: float = number(
        0.5, 0, 1e6, "Time for the engine on one growth factor.", "The last ones are hard packing."
    )
    repacked_members: int = number(
        24, 1, 1000, "Clients on each side of a first fit to exchange.", "Enough for an exact fill."
    )
    repacking_bits: int = number(2**24, 0, 1e12, "The largest table of subset sums for that.", "About a millisecond.")
    most_ancestors: int = number(
        300_000, 0, 1e12, "The most routes, were every node a site.", "They take a few seconds."
    )
    most_to_serve_exactly: int = number(
        4000, 0, 1e9, "The most nodes × objects for that goal's ILP.", "More take minutes."
    )
    serving_seconds: float = number(3, 0, 1e6, "Time for HiGHS on it, and again for Z3.", "The figure is an aside.")
    filling_share: float = number(
        1 / 4, 0, 1, "The share of time for filling disks greedily.", "The beam needs the rest."
    )

    # Cases in the integer program
    most_demands_at_once: int = number(2000, 0, 1e12, "Cases × demands with which it has all cases.", "That is quick.")
    cases_added: int = number(8, 1, 1e6, "The least number of broken cases to add.", "Each addition starts it anew.")
    cases_share: float = number(1 / 8, 0, 1, "Its share of time while cases are missing.", "It needs a few rounds.")
    case_seconds: float = number(1, 0, 1e6, "Time for the engine to pack one case.", "A hard one joins the program.")

    # Catalogues
    multipliers: bool = switch(
        "The Lagrangian bound.", "It sees objects compete, and its prices guide every placement."
    )
    most_routes: int = number(60_000_000, 0, 1e10, "The most routes × planes × objects for it.", "About 2 GB.")
    planes: int = number(
        4, 1, 64, "Pairs of multipliers for a node's capacity and disk.", "Its optimum mixes so many racks."
    )
    idle_plane_weight: float = number(
        1e-4, 0, 1, "The weight of a plane that bounds no rack best.", "It drifts to where it may."
    )
    ascent_share: float = number(
        0.5, 0.01, 1, "The share of the time left for an ascent.", "Bound and beam need theirs."
    )
    first_steps: int = number(
        100, 1, 1e6, "Subgradient steps at level 0; each level doubles them.", "Enough to guide a beam."
    )
    first_stride: float = number(
        0.2, 1e-6, 0.5, "The first step, as a part of a typical price.", "A few should reach it."
    )
    last_stride: float = number(0.01, 1e-9, 0.5, "The last step, as the same.", "The bound falls short by about this.")
    stride_decay: float = number(0.7, 0.01, 1, "The factor on both at each level.", "Later levels only refine.")
    momentum: float = number(0.7, 0, 0.75, "The weight of earlier gradients in a step.", "It damps the zigzag.")
    gradient_memory: float = number(
        0.8, 0.75, 0.9999, "The same in a gradient's size.", "Short, to reach full stride soon."
    )
    smoothing: float = number(
        0.2, 1e-3, 100, "Strides within which racks share the best one's weight.", "Steps then vary less."
    )
    averaged_share: float = number(
        0.2, 0, 1, "The last part of the steps, whose mean is kept.", "It beats each of them."
    )
    multiplier_digits: int = number(
        6, 1, 15, "The digits of a multiplier in a proof.", "More would not raise its bound."
    )
    probe_quantile: float = number(
        0.5, 0.01, 1, "The part of its service that a probe asks for.", "A median price guides best."
    )
    least_gain: float = number(
        0.05, 0, 1, "The part of the gap that a level must close.", "Else other stages get a turn."
    )
    catalogue_beam: bool = switch("Beam search over all objects at once.", "It chooses servers and fills disks.")
    catalogue_width: int = number(8, 1, 1e4, "Labels that leave a node at level 0.", "A first placement comes at once.")
    most_catalogue_width: int = number(128, 1, 1e4, "The most at any level.", "Better prices then gain more.")
    most_beam_cells: int = number(
        200_000, 1, 1e10, "The most labels × objects at one node.", "It bounds time and memory."
    )
    join_widening: int = number(8, 1, 1000, "The factor on the width in a join.", "A join handles no vectors.")
    buckets_per_label: int = number(
        4, 1, 1000, "Ranges of totals for each label kept.", "The beam keeps the best by score."
    )
    top_ups: int = number(3, 0, 100, "Passes that add smaller items to a knapsack.", "More find nothing.")
    titles_at_once: int = number(
        1 << 17, 1, 1e9, "Routes × titles in one block of the exact bound.", "It fits the cache."
    )

    # Several objects, write cost and service times
    alone_share: float = number(
        1 / 12, 0, 1, "The share of time for each object alone.", "That often settles everything."
    )
    independent_share: float = number(2 / 3, 0, 1, "More for it, where objects do not compete.", "It is then exact.")
    most_to_improve: int = number(
        20_000, 0, 1e12, "The most nodes × objects for the ILP.", "Multipliers then gain more."
    )
    object_by_object: bool = switch(
        "Placing one object after another.", "It places whole clients, and weighs write cost."
    )
    most_objects_in_turn: int = number(100, 0, 1e9, "The most objects for that.", "With more, one matters too little.")
    turns_share: float = number(1 / 2, 0, 1, "The share of time for it.", "The integer program gets the rest.")
    priced_turns: int = number(
        5, 1, 100, "Turns in which scarce capacity has a price.", "Later ones gain next to nothing."
    )
    first_markup: float = number(1.15, 0, 10, "The factor on prices in the first.", "The first object must leave room.")
    last_markup: float = number(0.5, 0, 10, "And in the last.", "No room should go unused.")
    price_steps: int = number(256, 1, 1e9, "Whole numbers in the highest price.", "Finer ones only widen fronts.")

    def tuned(self, **values: float) -> "Parameters":
        """These parameters with other values, each within its range."""
        rows, changes = {row.name: row.metadata for row in fields(self)}, {}
        for name, value in values.items():
            if name in RETIRED and name not in rows:
                logging.getLogger(__name__).warning('warning: the parameter "%s" no longer changes anything', name)
                continue
            if name not in rows:
                raise Unsupported(f'no parameter is named "{name}"; replica_solvers/control/parameters.py lists them')
            (least, most), kind = rows[name]["range"], Parameters.__annotations__[name]
            if not least <= value <= most or (kind is not float and value % 1):
                raise Unsupported(
                    f"{name} is a {'number' if value % 1 == 0 else 'whole number'} from {least:g} to {most:g}"
                )
            changes[name] = kind(value)
        return replace(self, **changes)


DEFAULTS = Parameters()
