"""The tuning numbers and the switches of the solvers, each with its range and its reason.

No value here can make an answer false: each trades time against how tight the answer is. `tuning` holds the values in
force, and `rpl solve --tune NAME=VALUE` changes one. `benchmarks/devices.py` measures each switch on and off.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any

from replica_solvers.model import Unsupported

# Names that a release took, and that no longer change anything
RETIRED = frozenset(
    {
        "insertion_ratio",
        "unpacked_labels",
        "knapsack_states",
        "fill_sample",
        "bucket_bits",
        "bitset_length",
        "small_client_ratio",
        "arrays_from",
        "deviation_penalty",
    }
)


def number(default: float, least: float, most: float, definition: str, reason: str = "") -> Any:
    return field(default=default, metadata={"range": (least, most), "definition": definition, "reason": reason})


def switch(definition: str, reason: str = "") -> Any:
    return number(True, False, True, definition, reason)


@dataclass(slots=True)
class Parameters:
    # Time
    setup_grace_seconds: float = number(1, 0, 60, "Even no time at all should buy a first placement.")
    step_grace_seconds: float = number(1.5, 0, 60, "A step after the search, such as certifying, deserves a moment.")
    longest_stage_seconds: float = number(600, 1, 1e6, "With no time limit, a stage must still make way for the next.")
    finishing_seconds_per_demand: float = number(15e-6, 0, 1, "What naming, checking and showing a placement take.")
    finishing_share: float = number(0.1, 0, 0.5, "The search keeps nearly all of the time, however large the answer.")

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
    beam_with_waste: float = number(1.5, 1, 10, "A dominated label may keep the small client that a fill needs.")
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
    array_block: int = number(1 << 17, 1, 1e9, "Fits the processor's cache.")
    multiplier_precision: int = number(1024, 1, 1e12, "Rounding all multipliers loses this part of a cost unit.")

    # The integer solver
    trusted_magnitude: int = number(100_000, 1, 500_000, "HiGHS's tolerance of 1e-6 then hides a tenth of a step.")
    trusted_magnitude_of_others: int = number(
        1000, 1, 500_000, "Their tolerances are unknown, and CBC errs sooner than HiGHS."
    )
    objective_precision: float = number(1e-8, 1e-10, 1, "The share of the objective that a bound may be off by.")
    confirmation_seconds: float = number(3, 0, 1e6, "For an exact method to confirm floating point. 0 turns it off.")
    small_problem: int = number(200, 0, 1e9, "Vertices × objects that Z3 usually settles in seconds.")
    head_start_seconds: float = number(1.5, 0, 1e6, "The whole program settles most small problems alone in this.")
    most_spanning_pairs: int = number(50_000, 0, 1e9, "With more pairs of nodes, the spanning tree is slow to start.")
    most_to_round: int = number(5000, 0, 1e9, "Nodes × objects whose rational relaxation takes a few seconds.")
    relaxation_share: float = number(
        1 / 2, 0, 1, "Of the time, for that relaxation. One that is cut short gives nothing."
    )
    rounding_share: float = number(1 / 4, 0, 1, "For the narrowed program; neighbourhoods then gain more.")
    neighbourhoods: bool = switch("Large neighbourhood search improves what the whole program is too large for.")
    neighbourhood_seconds: float = number(2, 0.01, 1e4, "Many small neighbourhoods gain more than a few large ones.")
    neighbourhood_demands: int = number(100, 1, 1e6, "The first size; it then adapts to the time.")
    neighbourhood_growth: float = number(1.2, 1, 4, "Adapts within some ten neighbourhoods.")

    # Catalogues
    multipliers: bool = switch("The bound that sees objects compete, and the prices that guide every placement.")
    most_routes: int = number(60_000_000, 0, 1e10, "Routes × planes × objects; about 2 GB.")
    planes: int = number(4, 1, 64, "A node's fractional optimum mixes about this many racks.")
    idle_plane_weight: float = number(1e-4, 0, 1, "A plane that bounds no rack best still drifts to where it may.")
    ascent_share: float = number(0.5, 0.01, 1, "Of the time left, so that the level's bound and beam get theirs.")
    first_steps: int = number(100, 1, 1e6, "Enough for prices that guide a beam. Each level takes twice as many.")
    first_stride: float = number(0.2, 1e-6, 0.5, "Of a typical price, which a few steps should reach.")
    last_stride: float = number(0.01, 1e-9, 0.5, "Of the same. The bound falls short by about this much.")
    stride_decay: float = number(0.7, 0.01, 1, "Each level starts and ends with shorter strides.")
    momentum: float = number(0.7, 0, 0.75, "Damps the zigzag of a subgradient. Above the memory, steps would grow.")
    gradient_memory: float = number(0.8, 0.75, 0.9999, "Short, so that a multiplier soon moves at its full stride.")
    smoothing: float = number(0.2, 1e-3, 100, "Racks within so many strides of the best share its weight.")
    averaged_share: float = number(0.2, 0, 1, "The mean over the last steps is nearer the optimum than any of them.")
    multiplier_digits: int = number(6, 1, 15, "More would lengthen the certificate, and not raise its bound.")
    probe_quantile: float = number(0.5, 0.01, 1, "The median price guides the beam better than the highest.")
    least_gain: float = number(0.05, 0, 1, "A level that closes less of the gap makes way for the other stages.")
    catalogue_beam: bool = switch("Chooses servers and fills disks for all objects at once.")
    catalogue_width: int = number(8, 1, 1e4, "Labels that leave a node at level 0.")
    most_catalogue_width: int = number(128, 1, 1e4, "Beyond this, better prices gain more than a wider beam.")
    most_beam_cells: int = number(200_000, 1, 1e10, "Labels × objects at one node; bounds time and memory.")
    join_widening: int = number(8, 1, 1000, "A join handles no vectors, so it can afford more labels.")
    buckets_per_label: int = number(4, 1, 1000, "The beam keeps this part of the range of totals, the best by score.")
    top_ups: int = number(3, 0, 100, "Passes that add smaller items to a knapsack; more find nothing.")

    # Several objects, write cost and service times
    alone_share: float = number(1 / 12, 0, 1, "Of the time, for each object alone, which often settles everything.")
    most_objects_in_turn: int = number(100, 0, 1e9, "With more, one object is too small a part for a turn to matter.")
    most_to_improve: int = number(20_000, 0, 1e12, "Nodes × objects beyond which multipliers gain more than the ILP.")
    independent_share: float = number(2 / 3, 0, 1, "More for it, where the objects turn out not to compete.")
    turns_share: float = number(1 / 2, 0, 1, "For placing one object after another; the integer program gets the rest.")
    object_by_object: bool = switch("Places whole clients, and weighs write cost, which the beam does not.")
    priced_turns: int = number(5, 1, 100, "Later turns with prices gain next to nothing.")
    first_markup: float = number(1.15, 0, 10, "Prices start high, so that the first object leaves room.")
    last_markup: float = number(0.5, 0, 10, "And they end low, so that no room goes unused.")
    price_steps: int = number(256, 1, 1e9, "Whole numbers in the highest price; finer ones only widen fronts.")


tuning = Parameters()


@contextmanager
def tuned(**values: float) -> Iterator[None]:
    """Changes parameters, for the whole process, until the block ends."""
    kinds = Parameters.__annotations__
    rows = {row.name: row.metadata for row in fields(Parameters)}
    for name, value in values.items():
        if name not in rows:
            raise Unsupported(f'no parameter is named "{name}"; replica_solvers/control/parameters.py lists them')
        least, most = rows[name]["range"]
        if not least <= value <= most or (kinds[name] is not float and value % 1):
            raise Unsupported(
                f"{name} is a {'number' if value % 1 == 0 else 'whole number'} from {least:g} to {most:g}"
            )
    before = {name: getattr(tuning, name) for name in values}
    try:
        for name, value in values.items():
            setattr(tuning, name, kinds[name](value))
        yield
    finally:
        for name, value in before.items():
            setattr(tuning, name, value)
