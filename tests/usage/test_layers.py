import re

LAYERS = ["base", "term", "syntax", "dialect", "data", "program", "rewrite", "ground", "prolog", "grounder", "circuit", "exact", "proofs", "sampling", "tasks", "api"]


def includes(path):
    return re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE)


def test_includes_run_one_way(root):
    assert {folder.name for folder in (root / "src").iterdir()} == {*LAYERS, "cli"}
    for rank, layer in enumerate(LAYERS):
        for path in (root / "src" / layer).rglob("*.?pp"):
            assert set(includes(path)) <= {"haply", "hwy", *LAYERS[: rank + 1]}, path


def test_the_command_and_the_headers_use_only_the_public_interface(root):
    for path in [*(root / "src/cli").rglob("*.?pp"), *(root / "include").rglob("*.hpp")]:
        assert set(includes(path)) <= {"haply"}, path
    for path in (root / "include").rglob("*.hpp"):
        assert not re.search(r"#include <.*[./].*>", path.read_text()), path
