"""The compact program as an LP or MPS file. PuLP's writers round to 12 digits, which would change the problem."""

import json
from collections.abc import Iterator
from itertools import compress
from typing import Literal

from replica_solvers.mip.compact import Compact
from replica_solvers.mip.program import Program
from replica_solvers.model import Instance, Number, Policy
from replica_solvers.problem.constructs import DESIGNS
from replica_solvers.problem.lowered import NO_BUDGET
from replica_solvers.problem.lowering import lower

LONGEST_NAME = 60  # characters in a comment; some readers stop at 255 a line


def program_text(instance: Instance, policy: Policy, format: Literal["lp", "mps"]) -> str:
    """A file for any integer solver. Its optimum is the least cost, in the instance's own units."""
    problem = lower(instance)
    model = Compact(problem, policy, tick=lambda: None)
    program = model.program
    one = program.variable("one", cost=program.constant)  # readers disagree on constants, and on empty rows
    program.rows = [row if row.terms else row._replace(terms={one: 0}) for row in program.rows]
    program.equal({one: 1}, 1)
    comment, lines = {"lp": ("\\", _lp), "mps": ("*", _mps)}[format]
    legend = [f"{comment} {line}" for line in _legend(model, policy)]
    return "\n".join([*legend, *lines(program, problem.cost_unit), ""])


def _legend(model: Compact, policy: Policy) -> Iterator[str]:
    problem = model.problem
    yield f"Replica placement under {policy}. One step is {_number(problem.step)} request."
    yield "xK_J: node J holds object K. yK_G_J: the lots of group K_G that node J serves."
    yield "t, u: the tree of updates. A pinned replica is in the constant, which is the cost of the column `one`."
    if problem.constructs & DESIGNS:
        yield "A name with sS_ is of scenario S, and one with fJ_ holds while node J fails. pJ: the peak on J's link."
        yield "mJ: node J has two servers or more. hJ_T: it has one of type T. lJ: the capacity of its largest."
        yield from (f"scenario {s}: {_quoted(each.name)}" for s, each in enumerate(problem.scenarios) if each.name)
    if problem.sites or problem.budget != NO_BUDGET:
        yield "oJ: node J holds any replica. kJ_T, bJ_T: the servers of type T that it keeps, and buys."
    for number, server in enumerate(problem.server_names):
        yield f"type {number}: {_quoted(server)}"
    for node, name in enumerate(problem.names):
        yield f"node {node}: {_quoted(name)}"
    yield from (f"object {k}: {_quoted(name)}" for k, name in enumerate(problem.objects) if name is not None)
    for case, columns in model.cases.items():
        clients = [list(compress(problem.senders, row)) for row in problem.scenarios[case.scenario].requests]
        for lots in columns.lots:
            for index, demand, _ in lots.members:
                yield f"group {lots.name}, in lots of {lots.size} steps: {_quoted(clients[index][demand])}"


def _quoted(name: str) -> str:
    """In printable ASCII, so that no name can end its comment. An LP file may close one with an asterisk."""
    text = json.dumps(name).replace("*", "\\u002a").replace("\x7f", "\\u007f")
    return text if len(text) <= LONGEST_NAME else f'{text[:LONGEST_NAME]}..."'


def _number(number: Number) -> str:
    """Whole numbers in full; others as the nearest double, which is all that a reader keeps."""
    return str(number.numerator) if number.denominator == 1 else repr(float(number))


def _lp(program: Program, unit: Number) -> Iterator[str]:
    def term(coefficient: Number, j: int) -> str:
        signed = f"- {_number(-coefficient)}" if coefficient < 0 else f"+ {_number(coefficient)}"
        return f"  {signed} {program.columns[j].name}"

    yield from ("Minimize", " cost:")
    yield from (term(column.cost * unit, j) for j, column in enumerate(program.columns))
    yield "Subject To"
    for i, row in enumerate(program.rows):
        terms = [term(a, j) for j, a in row.terms.items()]
        lines = ["".join(terms[first : first + 4]) for first in range(0, len(terms), 4)]
        yield f" c{i}:" + "\n".join(lines) + f" {'=' if row.is_equation else '<='} {row.limit}"
    yield "Bounds"
    yield from (f" {column.lower} <= {column.name} <= {column.upper}" for column in program.columns)
    yield "Generals"
    yield from (f" {column.name}" for column in program.columns if column.whole)
    yield "End"


def _mps(program: Program, unit: Number) -> Iterator[str]:
    entries = [[("cost", column.cost * unit)] for column in program.columns]
    yield from ("NAME          replicas", "ROWS", " N  cost")
    for i, row in enumerate(program.rows):
        yield f" {'E' if row.is_equation else 'L'}  c{i}"
        for j, a in row.terms.items():
            entries[j].append((f"c{i}", a))

    def columns(whole: bool) -> Iterator[str]:
        for column, pairs in zip(program.columns, entries, strict=True):
            if column.whole == whole:
                yield from (f"    {column.name:8}  {row:8}  {_number(a)}" for row, a in pairs)

    yield from ("COLUMNS", "    MARKER    'MARKER'                 'INTORG'")
    yield from columns(whole=True)
    yield "    MARKER    'MARKER'                 'INTEND'"
    yield from columns(whole=False)
    yield "RHS"
    yield from (f"    RHS       {f'c{i}':8}  {row.limit}" for i, row in enumerate(program.rows) if row.limit)
    yield "BOUNDS"
    for column in program.columns:
        yield f" {'FX' if column.lower == column.upper else 'UP'} BOUND     {column.name:8}  {column.upper}"
    yield "ENDATA"
