"""A user's program that calls each public function. It must run, and `mypy --strict` must accept it."""

import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd

import replica_dsl as rpl


def everywhere(instance: rpl.Instance, policy: rpl.Policy) -> list[str]:
    return [node.name for node in instance.nodes]


def at_the_parents(instance: rpl.Instance, policy: str) -> rpl.Placement | None:
    shares = tuple(rpl.Assignment(client.name, str(client.parent), client.requests) for client in instance.clients)
    return rpl.Placement(tuple(rpl.Replica(share.node, 0) for share in shares), shares) if shares else None


def main(folder: Path) -> None:
    tree = rpl.generate(size=np.int64(40), seed=1, load=np.float32(0.2))
    tight = rpl.override(tree, "qos=3", growth=np.float32(1.3))
    result: rpl.Solution = rpl.solve(tight, "multiple", time_limit=np.int64(30), gap=Fraction(0))
    sites: pd.DataFrame = result.table("sites")
    cost: int | Fraction | None = result.cost
    assert sites["cost"].sum() == cost

    certificate: rpl.Certificate = rpl.certify(tight, rpl.Policy.MULTIPLE)
    verdict: rpl.Verdict = rpl.verify(tight, certificate)
    assert (verdict.status, verdict.cost) == (rpl.Status.OPTIMAL, cost)

    built = rpl.Builder().node("origin", capacity=np.int64(9)).client("lyon", parent="origin", requests=4.5).build()
    frame = pd.DataFrame({"name": ["origin", "lyon"], "parent": [None, "origin"], "requests": [0, 4.5]})
    (folder / "built.rpl").write_text(rpl.dumps(built), encoding="utf-8")
    assert built == rpl.from_table(frame, capacity=np.int64(9)) == rpl.load(folder / "built.rpl")
    assert built == rpl.loads(rpl.dumps(built)) == rpl.from_networkx(rpl.to_networkx(built))

    assert rpl.solve(tree, "multiple", method=everywhere).cost == sum(node.cost for node in tree.nodes)
    assert rpl.solve(built, method=at_the_parents).cost == 9
    comparison: rpl.Comparison = rpl.compare(tree, methods=["mg", everywhere], time_limit=30)
    assert set(comparison.table()["method"]) == {row.method for row in comparison.rows} == {"auto", "mg", "everywhere"}
    study: rpl.Study = rpl.experiment(
        folder / "study",
        methods=[everywhere],
        trees=1,
        loads=np.array([0.2]),
        max_size=20,
        servers="equal",
        limits="none",
        workers=2,
    )
    assert "everywhere" in set(study.table()["method"])
    study.figure("success").savefig(folder / "success.pdf")

    assert rpl.explain(tight, "multiple", time_limit=30).cost == cost
    assert rpl.assess(tight, result, time_limit=30).cost == cost
    assert list(rpl.sweep(tree, "qos", np.arange(2, 5), "multiple", time_limit=30).table()["value"]) == [2, 3, 4]
    assert rpl.draw(result, folder / "plan.svg") is result


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
