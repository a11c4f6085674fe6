"""How `rpl check` and `rpl fmt` grow with a file, in ordinary and odd shapes, under a 2 GB cap (Linux).

Run it as `python benchmarks/reading.py [SIZE [SHAPE...]]`. Prints the table in Markdown.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

CAP = 2_000_000 * 1024
ROOT = "node n0 capacity=100\n"


def flat(size: int) -> Iterator[str]:
    rng, nodes = random.Random(1), size // 3
    yield from (f"node n{i} parent=n{rng.randrange(i)} capacity={rng.randint(50, 150)}\n" for i in range(1, nodes))
    yield from (f"client c{i} parent=n{i % nodes} requests={rng.randint(1, 39)}\n" for i in range(size - nodes))


def many_objects(size: int) -> Iterator[str]:
    yield from (f"object o{i}\ndefault client requests.o{i}=1\n" for i in range(size // 100))
    yield from (f"client c{i} parent=n0\n" for i in range(1, size))


SHAPES = {
    "flat": flat,
    "one line": lambda size: (line.replace("\n", " ") for line in flat(size)),
    "chain": lambda size: (f"node n{i} parent=n{i - 1} capacity=1\n" for i in range(1, size)),
    "objects": many_objects,
    "errors": lambda size: (f"node n{i} parent=lost{i} capacity=1\n" for i in range(1, size)),
}


def measure(command: str, path: Path) -> tuple[float, int]:
    """CPU seconds and peak megabytes. The file is never in this process, whose peak a child would inherit."""
    with subprocess.Popen(
        [sys.executable, "-m", "replica_dsl", command, path],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    ) as process:
        complaint = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status and b"no node is named" not in complaint:
        sys.exit(complaint.decode())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10


def main(size: int, shapes: list[str]) -> None:
    print(f"| Shape | Command | {size // 10:,} vertices | {size:,} | Time | Memory |\n|---|---|---|---|---|---|")
    for shape in shapes:
        with tempfile.TemporaryDirectory() as folder:
            paths = {Path(folder, f"{vertices}.rpl"): vertices for vertices in (size // 10, size)}
            for path, vertices in paths.items():
                with path.open("w") as file:
                    file.write(ROOT)
                    file.writelines(SHAPES[shape](vertices))
            for command in "check", "fmt":
                small, large = (measure(command, path) for path in paths)
                cells = [f"{seconds:.1f} s, {megabytes} MB" for seconds, megabytes in (small, large)]
                ratios = [f"{after / before:.1f}×" for before, after in zip(small, large, strict=True)]
                print(f"| {' | '.join([shape, command, *cells, *ratios])} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300_000, sys.argv[2:] or list(SHAPES))
