"""How the time to draw grows with the tree. Run it as `python benchmarks/pictures.py`.

Times are processor seconds, without the solve. The page holds one policy here.
"""

import time

from trees import tree

from replica_dsl import solve
from replica_dsl.picture.drawing import Style, render
from replica_dsl.picture.scene import Scene

SMALL, LARGE = 3_000, 30_000


def main() -> None:
    solutions = [solve(tree(size), "closest") for size in (SMALL, LARGE)]
    print(f"| Format | {SMALL:,} vertices | {LARGE:,} vertices | Growth |\n|---|---|---|---|")
    for format, whole in (
        ("svg", False),
        ("png", False),
        ("html", False),
        ("pdf", False),
        ("svg", True),
        ("png", True),
        ("dot", True),
    ):
        seconds, cells = [], []
        for solution in solutions:
            started = time.process_time()
            picture = render(
                {solution.policy: Scene(solution, whole=whole)}, solution.policy, Style(format, whole, "tree")
            )
            seconds.append(time.process_time() - started)
            cells.append(f"{seconds[-1]:.1f} s, {len(picture) / 1e6:.1f} MB")
        print(f"| {format.upper()}{', `--all`' * whole} | {' | '.join(cells)} | {seconds[1] / seconds[0]:.1f}× |")


if __name__ == "__main__":
    main()
