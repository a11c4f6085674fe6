"""How `rpl import` grows with its input, and how soon it refuses hostile files, under a 2 GB cap.

Run it as `python benchmarks/exchange.py [SIZE | refusals]`.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import networkx as nx
from trees import tree

from replica_dsl.exchange.writing.instances import WRITERS

sys.path.append(str(Path(__file__).parents[1]))
from tests.exchange.hostile import LARGE, SMALL, workbook

CAP = 2 * 2**30


class Run(NamedTuple):
    code: int
    seconds: float
    message: str


def run_import(path: Path, content: str | bytes) -> Run:
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with subprocess.Popen(
        [sys.executable, "-m", "replica_dsl", "import", path.name, "--output", os.devnull],
        cwd=path.parent,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    ) as process:
        message = process.stderr.read().strip()
        _, status, usage = os.wait4(process.pid, 0)
    path.unlink()
    return Run(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, message)


def samples(size: int) -> dict[str, str | bytes]:
    instance = tree(size, kind="limits")
    files: dict[str, str | bytes] = {f"tree.{format}": write(instance) for format, write in WRITERS.items()}
    files["tree.xlsx"] = workbook(line.split(",") for line in WRITERS["csv"](instance).splitlines())
    files["tree.gml"] = "\n".join(nx.generate_gml(nx.random_labeled_tree(size, seed=1)))
    for name, graph in ("chain", nx.path_graph(size)), ("ring", nx.cycle_graph(size)):
        files[f"{name}.json"] = json.dumps(nx.node_link_data(graph, edges="edges"))
    return files


def growth(folder: Path, size: int) -> bool:
    small, large = (
        {name: run_import(folder / name, content) for name, content in samples(n).items()} for n in (size // 10, size)
    )
    print(f"| File | CPU s, {size // 10:,} vertices | CPU s, {size:,} | Ratio |\n|---|---|---|---|")
    for name, run in large.items():
        ratio = run.message if run.code else f"{run.seconds / small[name].seconds:.1f}"
        print(f"| {name} | {small[name].seconds:.1f} | {run.seconds:.1f} | {ratio} |")
    return not any(run.code for run in (*small.values(), *large.values()))


def refusals(folder: Path) -> bool:
    runs = [run_import(folder / name, make()) for name, make in (SMALL | LARGE).items()]
    for run in runs:
        print(f"{run.seconds:5.1f} s  exit {run.code}  {run.message[:150]}")
    return all(run.code == 2 and "limit" in run.message for run in runs)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1:2] == ["refusals"]:
            sys.exit(not refusals(Path(folder)))
        sys.exit(not growth(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 50_000))
