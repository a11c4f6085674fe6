"""How the time to draw grows with the tree. Run it as `python benchmarks/pictures.py`.

Times are processor seconds, without the solve. The page holds one policy here.
"""

import time

from trees import tree

from replica_dsl import solve
from replica_dsl.picture.drawing import render
from replica_dsl.picture.scene import Scene

SMALL, LARGE = 3_000, 30_000


def main() -> None:
    solutions = [solve(tree(size), "closest") for size in (SMALL, LARGE)]
    print(f"| Format | {SMALL:,} vertices | {LARGE:,} vertices | Growth |\n|---|---|---|---|")
    for format in "svg", "html", "dot", "png":
        seconds, cells = [], []
        for solution in solutions:
            started = time.process_time()
            picture = render({solution.policy: Scene(solution)}, solution.policy, format, title="tree")
            seconds.append(time.process_time() - started)
            cells.append(f"{seconds[-1]:.1f} s, {len(picture) / 1e6:.1f} MB")
        print(f"| {format.upper()} | {' | '.join(cells)} | {seconds[1] / seconds[0]:.1f}× |")


if __name__ == "__main__":
    main()
