import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_no_two_classes_have_one_name():
    sources = [
        path.read_text("utf-8") for folder in ("replica_dsl", "solvers") for path in (ROOT / folder).rglob("*.py")
    ]
    classes = (node for source in sources for node in ast.walk(ast.parse(source)) if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes)
    assert len(counts) > 100
    assert [name for name, count in counts.items() if count > 1] == []
