"""What `rpl claims` prints."""

from collections.abc import Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from replica_dsl.common.text import counted
from replica_dsl.research.paper.claims import ClaimFinding, Standing
from replica_dsl.research.paper.theorems import THEOREMS


def table(findings: Sequence[ClaimFinding]) -> Table:
    rows = Table("", "Claim", "Scope", "Verdict", box=box.HORIZONTALS, show_edge=False, show_lines=True, pad_edge=False)
    for finding in findings:
        rows.add_row(finding.section, finding.claim, finding.scope, _verdict(finding))
    return rows


def coq_theorems(asked: bool) -> str:
    heading = "The theorems in Coq:" if asked else "Coq has proofs for every size, which --proof coq checks:"
    width = max(len(theorem.name) for theorem in THEOREMS)
    return "\n".join([heading, *(f"  {each.section:4}  {each.name:{width}}  {each.scope}" for each in THEOREMS)])


def summary(findings: Sequence[ClaimFinding]) -> str:
    undecided = sum(finding.verdict is Standing.UNDECIDED for finding in findings)
    if surprises := [finding for finding in findings if finding.is_surprise]:
        trees = "".join(f"\n\n# {each.claim}\n{each.counterexample}" for each in surprises if each.counterexample)
        return f"Not as documented: {counted(len(surprises), 'verdict')} of {len(findings)}.{trees}"
    if undecided:
        return f"Undecided: {counted(undecided, 'claim')} of {len(findings)}. A longer --time-limit may help."
    return f"All {len(findings)} verdicts are the documented ones."


def _verdict(finding: ClaimFinding) -> Text:
    colour = "green" if finding.verdict in (Standing.HOLDS, Standing.PROVED) else "yellow"
    word = Text(finding.verdict, f"bold {colour}")
    if finding.is_surprise:
        word = Text(f"{finding.verdict}, but documented as {finding.documented}", "bold red")
    return Text.assemble(word, f": {finding.evidence}")
