"""Gives each demand a single site, as Upwards asks, starting from amounts in which groups are split.

The groups that are on one route stay there. Each of the others is packed again into the room that is left: route by
route the members that fill it best, and then, in part, those that fit nowhere. This is a heuristic for bin packing.
"""

from collections.abc import Iterable

from replica_dsl.questions.routing.allocation import Allocation
from replica_dsl.questions.routing.routes import RouteGroup, RouteTable, Scenario, room_on, take

MOST_TABLE_BITS = 2**24  # of the table of subset sums for one route: about a millisecond
LAST_MEMBERS = 24  # the table chooses among the last few members that are taken, and those that are left out


def split_groups(routes: RouteTable, amounts: list[int]) -> list[int]:
    return [n for n, group in enumerate(routes.groups) if sum(amounts[route] > 0 for route in group.routes) > 1]


def packed(routes: RouteTable, scenario: Scenario, start: Allocation, loose: Iterable[int]) -> Allocation:
    """`start` is within every limit, and outside the `loose` groups it splits no demand."""
    amounts, choices = list(start.amounts), dict(start.choices)
    room = [limit - used for limit, used in zip(routes.limits(scenario), routes.used(amounts), strict=True)]
    for number in loose:
        group = routes.groups[number]
        for route in group.routes:
            take(routes.routes[route], room, -amounts[route])
            amounts[route] = 0
        choices[number] = _pack(routes, scenario, group, room, amounts)
    return Allocation(amounts, choices)


def _pack(
    routes: RouteTable, scenario: Scenario, group: RouteGroup, room: list[int], amounts: list[int]
) -> list[int | None]:
    sizes = [member.steps for member in group.members]
    waiting = sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True)
    allowed = {number: routes.routes[number] for number in group.routes if scenario.allows(routes.routes[number])}
    chosen: list[int | None] = [None] * len(sizes)

    def send(members: list[int], number: int) -> None:
        steps = room_on(allowed[number], room, scenario.times * sum(sizes[member] for member in members))
        take(allowed[number], room, steps)
        amounts[number] += steps
        for member in members:
            chosen[member] = number

    for number, route in allowed.items():
        send(_fullest(waiting, sizes, room_on(route, room, scenario.times * group.steps) // scenario.times), number)
        waiting = [member for member in waiting if chosen[member] is None]
    for member in waiting[: len(allowed)]:  # each fills a route
        send([member], max(allowed, key=lambda number: room_on(allowed[number], room, scenario.times * sizes[member])))
    return chosen


def _fullest(members: list[int], sizes: list[int], room: int) -> list[int]:
    """Members, given largest first, whose sizes come near `room`: first fit, improved by a table of subset sums."""
    taken, left_out = [], []
    for member in members:
        if sizes[member] <= room:
            taken.append(member)
            room -= sizes[member]
        else:
            left_out.append(member)
    undecided = taken[-LAST_MEMBERS:] + left_out[-LAST_MEMBERS:]
    reopened = room + sum(sizes[member] for member in taken[-LAST_MEMBERS:])
    if not room or not left_out or reopened * len(undecided) > MOST_TABLE_BITS:
        return taken
    undecided = [member for member in undecided if sizes[member] <= reopened]
    sums, within = [1], (2 << reopened) - 1  # bit s of sums[i] is set if some of the first i members add up to s
    for member in undecided:
        sums.append((sums[-1] | sums[-1] << sizes[member]) & within)
    taken, total = taken[:-LAST_MEMBERS], sums.pop().bit_length() - 1
    for member in reversed(undecided):
        if not sums.pop() >> total & 1:
            taken.append(member)
            total -= sizes[member]
    return taken
