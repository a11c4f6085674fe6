"""The tuning numbers and the switches of the solvers, each with its range, its definition and its reason.

No value here can make an answer false: each trades time against how tight the answer is. A solve has its own, in its
`Options`, and `rpl solve --tune NAME=VALUE` changes one. `benchmarks/devices.py` measures each switch on and off.
"""

import logging
from dataclasses import dataclass, field, fields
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


@dataclass(frozen=True, init=False, eq=False, repr=False)  # each method made for so many fields delays the start
class Parameters:
    """The values for one solve."""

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

    # The tree engine's devices. docs/engine.md defines its terms.
    beam_search: bool = switch("Beam rounds.", "The relaxed optimum is often no placement.")
    pruning: bool = switch("Pruned rounds.", "Once the gap is small, completion bounds drop most labels.")
    merging: bool = switch("Ideal points for a wide front.", "On bushy trees they bound it better than multipliers.")
    reduced_cost_greedy: bool = switch("A greedy placement by multipliers.", "On long chains it is near the optimum.")
    local_search: bool = switch("Moving clients among replicas.", "It finds perfect packings that a beam misses.")
    splittable_first: bool = switch("Multiple first, for Upwards with QoS and servers.", "Their optima are close.")
    splittable_levels: int = number(4, 1, 40, "The most levels for that.", "It is nearly always settled by then.")
    repairs: int = number(12, 1, 1000, "Passes that enlarge its replicas.", "Each mends every node that is stuck.")
    subtree_reuse: bool = switch("Keeping the fronts of exact subtrees.", "Listing them again gains nothing.")
    state_aggregation: bool = switch("One label for all large totals.", "Below an unlimited node they are alike.")
    join_order: bool = switch("Joining the surest children first.", "It keeps a star's fronts narrow.")
    branching_depth: int = number(6, 0, 20, "The most nested branches.", "Each repeats the whole solve.")
    branching_ratio: int = number(8, 1, 1000, "How many typical replicas one must cost to branch on.", "Few repay it.")

    # Relaxed and pruned rounds. A width is that of level 0, and doubles with each level.
    levels: int = number(24, 1, 40, "The most levels.", "By then every width has reached its cap.")
    plain_width: int = number(2048, 1, 1e7, "Labels in a listed front.", "Multipliers do nearly as well on wider ones.")
    most_plain_width: int = number(1_000_000, 1, 1e8, "Its cap.", "Such a front can hardly be joined.")
    merged_width: int = number(256, 2, 1e6, "Labels in a merged front.", "All are full, and a join is quadratic.")
    most_merged_width: int = number(8192, 2, 1e6, "Its cap.", "A join then has 67 million sums.")
    deadline_width: int = number(48, 1, 1e5, "Labels of a front that keep deadlines.", "Enough for most trees.")
    unsplittable_width: int = number(8, 1, 1e5, "Those that keep unsplittable parts.", "Each has many fills.")
    unsplittable_parts: int = number(6, 1, 64, "Such parts in one label.", "The largest few cause most of the waste.")
    unsplittable_with_deadlines: int = number(4, 1, 64, "The same under QoS.", "Deadlines multiply the labels.")
    unsplittable_growth: float = number(1.5, 1, 4, "Their factor for each level.", "The work is exponential in them.")
    pruned_growth: int = number(8, 2, 64, "That of a pruned round's plain width.", "Such a round may be the last.")
    labels_per_step: int = number(32, 1, 1e4, "Labels that each step may keep.", "So few are always worth listing.")
    round_labels: int = number(200_000, 1, 1e9, "Those that a round may add.", "A first round should end at once.")
    most_relaxed_labels: int = number(2_000_000, 1, 1e9, "Their cap.", "Beyond it, a pruned round gains more.")
    most_pruned_labels: int = number(12_000_000, 1, 1e9, "Their cap in a pruned round.", "It bounds the memory.")
    unpacked_labels: int = number(2_000_000, 0, 1e12, "Labels before a round packs its fronts.", "Packing takes time.")
    exact_width: int = number(64, 0, 1e5, "Outcomes that an exact step keeps whole.", "Ranking so few gains nothing.")
    few_parts: int = number(7, 0, 20, "Parts whose fills are always listed.", "They have only 128 subsets.")
    many_parts: int = number(48, 1, 1e4, "Parts beyond which a label dominates none.", "It hardly ever would.")
    widths_per_point: int = number(4, 1, 100, "Widths of outcomes that are worth a look.", "Later ones seldom stay.")
    deadline_widths: int = number(16, 1, 1000, "The same under QoS.", "A dropped deadline ruins the bound.")
    tries_per_residual: int = number(8, 1, 1000, "Outcomes tried for each label kept.", "Most are dominated.")
    fills_per_residual: int = number(64, 1, 1e5, "Fills of a label, for each unit of width.", "More take too long.")
    fill_batches_per_step: int = number(3, 1, 100, "Labels of a step that get so many.", "Only the best few matter.")
    most_tries: int = number(100_000, 1, 1e8, "The cap on a step's tries, and on a label's fills.", "It bounds time.")
    most_outcomes_with_parts: int = number(500_000, 1, 1e9, "The most in a step.", "All are held at once.")
    most_plain_outcomes: int = number(100_000_000, 1, 1e12, "The most sums in a step.", "A second's work in numpy.")
    multiplier_precision: int = number(1024, 1, 1e12, "Rounded multipliers lose 1/this of a cost unit.", "None shows.")

    # Beam rounds, and the assignment of clients
    beam_width: int = number(24, 1, 1e5, "Labels that a beam keeps.", "They usually hold the optimum at level 0.")
    beam_width_with_parts: int = number(8, 1, 1e5, "The same with parts.", "Such a label costs several times as much.")
    least_beam_width: int = number(2, 1, 1e5, "The least of either.", "One label leaves a beam no choice.")
    beam_parts: int = number(64, 1, 1e5, "Unsplittable parts in a beam's label.", "More pack as if they could split.")
    first_beam_labels: int = number(100_000, 1, 1e9, "Labels for the unlisted nodes.", "A placement should come soon.")
    first_beam_labels_with_parts: int = number(20_000, 1, 1e9, "The same with parts.", "Those labels are dearer.")
    most_beam_labels: int = number(3_000_000, 1, 1e9, "The most in any beam round.", "It bounds the memory.")
    final_steps: int = number(200, 0, 1e6, "The last steps of a narrowed beam.", "Only they must fit exactly.")
    final_widening: int = number(32, 1, 1e4, "The factor on its width there.", "So few steps can afford it.")
    fill_sums: int = number(3, 1, 100, "How many of the fullest loads a beam tries.", "Emptier ones are never chosen.")
    exact_fill_parts: int = number(14, 0, 40, "Large parts whose best fill is found.", "It takes 128 sums a side.")
    most_exact_fill_parts: int = number(36, 0, 44, "Their cap, at later levels.", "That takes 262,144.")
    small_client_ratio: int = number(12, 1, 1e4, "A client is taken if so many would fit.", "It spoils no exact fill.")
    fill_sample: int = number(48, 4, 1e4, "Clients among which a fill is sought.", "They nearly always hold one.")

    # Local search under Upwards
    local_search_from: int = number(2, 0, 40, "Its first level.", "Those before settle most trees.")
    local_search_until: int = number(8, 0, 40, "The level at which it ends.", "More work then rarely helps.")
    local_search_work: int = number(2000, 1, 1e9, "Looks at a client, at level 0.", "About as long as a round.")
    pool_sample: int = number(24, 1, 1e4, "Free clients that a replica is offered.", "It keeps each knapsack small.")
    knapsack_states: int = number(256, 4, 1e6, "Loads that a knapsack tells apart.", "More hardly fill it better.")
    size_bonus: float = number(0.02, 0, 1, "The largest client's extra value.", "It is the hardest to place last.")
    value_raise: float = number(0.003, 0, 1, "What a turn of waiting adds.", "It breaks ties, and accepts no waste.")
    value_decay: float = number(0.05, 0, 1, "The share of that lost in a turn.", "Old waits should not count.")

    # Servers and budgets
    most_racks: int = number(200_000, 1, 1e8, "The most racks of a node.", "More would take minutes to list.")
    budget_scale: int = number(256, 1, 1e9, "Parts of a cost unit in a budget's multiplier.", "Finer gains nothing.")
    most_cutting_planes: int = number(30, 1, 1000, "Rounds that seek those multipliers.", "About ten find one.")
    beam_layers: int = number(6, 1, 1e4, "Layers that a beam keeps.", "A join is quadratic in them.")
    target_steps: int = number(64, 1, 1e6, "The first target is 1/this of the gap.", "A low target prunes hard.")
    layered_outcomes: int = number(2_000_000, 1, 1e12, "The most sums in a join of layers.", "It bounds time.")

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

    # Vector labels
    vector_labels: bool = switch(
        "The engine for scenarios, failures, late requests and transit.", "It proves in seconds."
    )
    most_vector_width: int = number(20_000, 1, 1e9, "The most labels in a front.", "Dominance is quadratic.")
    most_vector_labels: int = number(8_000_000, 1, 1e10, "The most labels in a round.", "About 1 GB.")
    most_vector_outcomes: int = number(50_000_000, 1, 1e12, "The most outcomes of a step.", "A few seconds.")
    pairs_at_once: int = number(1 << 17, 1, 1e9, "Outcomes that are made in one block.", "It bounds the memory.")
    few_pairs: int = number(512, 0, 1e9, "Up to so many, a join makes all its outcomes.", "Sifting would cost more.")
    few_labels: int = number(8, 1, 1e6, "A leaf with so few gets no completion bound.", "It would prune nothing.")
    bound_samples: int = number(128, 1, 1e6, "Even samples of a completion bound.", "More gain little.")
    measure_weights: int = number(32, 1, 1e4, "The sum of a measure's weights.", "Finer ones bound no better.")
    most_priced_labels: int = number(5000, 1, 1e9, "Labels that choose those weights.", "A quick linear program.")
    vector_beam_width: int = number(16, 1, 1e5, "The labels that a first beam keeps.", "It doubles when it fails.")
    most_vector_beam_width: int = number(512, 1, 1e5, "The most that any keeps.", "A join is quadratic in it.")
    between_rounds_width: int = number(
        64, 1, 1e5, "The most between two rounds.", "Wider ones take longer than a round."
    )
    beam_lookahead: int = number(4, 1, 100, "Widths of outcomes that it tests for dominance.", "Few are dominated.")
    most_wide_rounds: int = number(3, 1, 100, "Rounds that may be too wide before it gives up.", "Each takes seconds.")
    multiplier_gain: float = number(
        0.002, 0, 1, "The part by which a new multiplier may raise the bound.", "Each is a solve."
    )
    margin_halvings: int = number(
        8, 0, 60, "Halvings of the largest client, for the least waste.", "Packing is that good."
    )
    ceiling_ratio: int = number(16, 1, 1e9, "The dearest design over a guess at the best.", "Low guesses are quick.")
    most_listed_children: int = number(32, 0, 1e9, "With more, the root first gets a price.", "Their sums are wide.")
    vector_share: float = number(0.9, 0, 1, "Its share of the time.", "The integer program gets the rest.")

    # Cases in the integer program
    most_demands_at_once: int = number(2000, 0, 1e12, "Cases × demands with which it has all cases.", "That is quick.")
    cases_added: int = number(8, 1, 1e6, "The least number of broken cases to add.", "Each addition starts it anew.")
    cases_share: float = number(1 / 8, 0, 1, "Its share of time while cases are missing.", "It needs a few rounds.")
    case_seconds: float = number(1, 0, 1e6, "Time for the engine to pack one case.", "A hard one joins the program.")
    plainer_share: float = number(1 / 3, 0, 1, "The share of time for one scenario alone.", "There are two such.")
    plainer_gap: float = number(0.01, 0, 1, "The gap at which that ends.", "It differs more from the problem.")

    # Meshes
    site_branching: bool = switch("Branch and bound on a mesh's sites.", "It is far quicker than the program.")
    branching_share: float = number(0.7, 0, 1, "Its share of time, if the program can follow.", "That has cuts.")
    most_mesh_program: int = number(1500, 0, 1e9, "The most routes with which it can.", "With more it lags behind.")
    most_listed_routes: int = number(2_000_000, 1, 1e9, "The most routes; far ones are left out.", "About 400 MB.")
    most_branch_numbers: int = number(100_000_000, 1, 1e12, "The most numbers that branches hold.", "About 1 GB.")
    checked_branches: float = number(
        1500, 0, 1e9, "Branches in a proof for each second allowed.", "So many are checked."
    )
    first_root_steps: int = number(
        300, 1, 20_000, "Steps before a first placement.", "They find about the right sites."
    )
    root_steps: int = number(1500, 1, 20_000, "Subgradient steps at the first branch.", "The others start from it.")
    branch_steps: int = number(40, 1, 20_000, "The same at any other.", "Branching gains more than further steps.")
    new_weight: float = number(0.3, 0, 1, "The latest subgradient's weight in a step.", "It damps the zigzag.")
    polyak_stride: float = number(3, 0, 100, "The first stride; 1 would just close the gap.", "Steps partly cancel.")
    last_stride_share: float = number(0.05, 1e-9, 1, "The last stride over the first.", "The mean does the rest.")
    least_aim: float = number(0.002, 0, 1, "The least gap that a step aims at, as a part.", "Or it would stall.")
    most_aim: float = number(0.1, 0, 1, "And the greatest.", "A first placement may be far too dear.")
    multiplier_bits: int = number(22, 1, 50, "The bits of a typical multiplier.", "More only lengthen a proof.")
    knapsack_tries: int = number(2000, 0, 1e6, "Tries at a knapsack of whole demands.", "The checker repeats them.")
    covering_cells: int = number(500_000, 1, 1e7, "Options × grains in the covering table.", "Under a millisecond.")
    least_doubt: float = number(0.01, 0, 1, "Below it no option is split before a route.", "A mean is inexact.")
    dive_interval: int = number(8, 1, 1e6, "Every so many branches start a dive.", "The others raise the bound.")
    enlargements: int = number(20, 1, 1000, "Passes that enlarge a rounded design.", "Each solves for the flows.")
    first_penalty: float = number(1 / 8, 0, 8, "That on overload, over a mean multiplier.", "At first cost leads.")
    penalty_doublings: int = number(12, 1, 20, "The most times that it rises.", "By then it outweighs any cost.")
    demand_pieces: int = number(4, 1, 100, "Pieces of a mean demand that move alone.", "Finer ones take longer.")
    mesh_neighbourhoods: bool = switch("Branching on a few sites at a time.", "One search cannot mend them all.")
    branching_ratio_if_gaining: float = number(
        0.1, 0, 100, "Its turn over all effort so far, while they gain.", "Else 1."
    )
    neighbourhood_sites: int = number(3, 1, 1000, "The sites that the first ones free.", "Each level adds one.")
    neighbourhood_branches: int = number(10, 1, 1e6, "Branches for each such site.", "One or two dives find most.")
    nearest_nodes: int = number(2, 1, 1e4, "Nodes near a freed demand that may open.", "One is often its own town.")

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
    levels_share: float = number(1 / 3, 0, 1, "The share of time after which they do anyway.", "Each level is longer.")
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
    region_branching: bool = switch("Branching on racks below an origin.", "The regions' gains add up.")
    regions_from: int = number(1, 0, 40, "Its first level.", "The origin's price has settled by then.")
    regions_ratio: float = number(8, 0, 1e3, "Its time over that of the level.", "Further levels gain far less.")
    most_region_routes: int = number(1000, 0, 1e9, "The most routes of a region for it.", "More need too many splits.")
    most_region_numbers: int = number(6_000_000, 0, 1e12, "The most multipliers that it keeps.", "A proof of 40 MB.")
    region_steps: int = number(100, 1, 1e6, "Subgradient steps at one branch.", "It starts from its parent's.")
    region_level: int = number(2, 0, 40, "The level whose strides they have.", "A split moves prices so far.")
    least_region_doubt: float = number(1e-4, 0, 1, "The part of a bound at stake in a split.", "Less is noise.")
    whole_servers: bool = switch("The program over whole servers.", "A few costly sites defeat multipliers.")
    most_hardware_nodes: int = number(300, 0, 1e9, "The most nodes for it.", "With more, fractions average out.")
    most_offsets: int = number(64, 1, 1e4, "Amounts of space in its labels.", "Enough for sums of a few disks.")
    price_levels: int = number(1024, 1, 1e9, "Prices that it tells apart.", "A join is quadratic in them.")
    hardware_tries: int = number(5, 0, 40, "Its beam's choices that get titles.", "Each is twice as far down the list.")
    hardware_share: float = number(0.15, 0, 1, "Its share of the time left.", "Many cheap sites need multipliers.")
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

    def __init__(self, **values: float) -> None:
        vars(self).update(values)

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
        return Parameters(**vars(self) | changes)


DEFAULTS = Parameters()
