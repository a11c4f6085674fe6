"""Whole clients that nearly fill a replica."""

from collections.abc import Sequence

from replica_solvers.control.parameters import Parameters


def fullest(sizes: Sequence[int], room: int, parameters: Parameters) -> list[int]:
    """The places of sizes, given largest first, whose sum comes near `room`: first fit, then a table of subset sums."""
    taken, left_out, last = [], [], parameters.repacked_members
    for place, size in enumerate(sizes):
        if size <= room:
            taken.append(place)
            room -= size
        else:
            left_out.append(place)
    undecided = taken[-last:] + left_out[-last:]
    reopened = room + sum(sizes[place] for place in taken[-last:])
    if not room or not left_out or reopened * len(undecided) > parameters.repacking_bits:
        return taken
    undecided = [place for place in undecided if sizes[place] <= reopened]
    sums, within = [1], (2 << reopened) - 1  # bit s of sums[i] is set if some of the first i sizes add up to s
    for place in undecided:
        sums.append((sums[-1] | sums[-1] << sizes[place]) & within)
    taken, total = taken[:-last], sums.pop().bit_length() - 1
    for place in reversed(undecided):
        if not sums.pop() >> total & 1:
            taken.append(place)
            total -= sizes[place]
    return taken
