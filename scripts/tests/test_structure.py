"""The shape of the Rust source: modules depend one way, and lines stay short enough for rustfmt."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest
from conftest import ROOT

CRATES = sorted(path.parent for path in ROOT.glob("crates/*/Cargo.toml"))


def modules(crate):
    """Each module's path and its code, without comments and tests."""
    found = {}
    for file in (crate / "src").rglob("*.rs"):
        path = tuple(file.relative_to(crate / "src").with_suffix("").parts)
        if path[-1] not in ("tests", "main"):
            code = re.split(r"#\[cfg\(test\)\]\s*mod tests \{", file.read_text())[0]
            found[path[:-1] if path[-1] in ("mod", "lib") else path] = re.sub(r"//.*", "", code)
    return found


def expand(tree):
    """The paths of `a::{b, c::{d, e}}`."""
    tree = re.sub(r"\s+", "", re.sub(r"\s+as\s+\w+", "", tree))
    while inner := re.search(r"((?:\w+::)+)\{([^{}]*)\}", tree):
        paths = ",".join(inner[1] + name for name in inner[2].split(",") if name)
        tree = tree[: inner.start()] + paths + tree[inner.end() :]
    return [path.split("::") for path in tree.split(",") if path]


def resolve(code, module, path):
    """The module that defines what `path` names, through any re-exports."""
    for name in path:
        if name in ("crate", "super", "self"):
            module = {"crate": (), "super": module[:-1], "self": module}[name]
        elif (*module, name) in code:
            module = (*module, name)
        else:
            trees = re.findall(r"\buse ([^;]+);", code[module])
            source = next((own for tree in trees for own in expand(tree) if own[-1] == name), None)
            is_ours = source and (source[0] in ("crate", "super") or (*module, source[0]) in code)
            return resolve(code, module, source) if is_ours else module
    return module


def cycle(code):
    """Sibling modules that need each other, if there are any. What a parent defines is shared by its children."""
    needs = defaultdict(set)
    for module, text in code.items():
        trees = re.findall(r"\buse ((?:crate|super)::[^;]+);", text)
        trees += re.findall(r"(?<!use )\b((?:crate|super)(?:::\w+)+)", text)
        for path in (path for tree in trees for path in expand(tree)):
            other = resolve(code, module, path)
            shared = next((at for at, pair in enumerate(zip(module, other, strict=False)) if pair[0] != pair[1]), None)
            if shared is not None:
                needs[module[: shared + 1]].add(other[: shared + 1])
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return ["::".join(module) for module in reversed(error.args[1])]
    return None


@pytest.mark.parametrize("crate", CRATES, ids=lambda crate: crate.name)
def test_modules_form_no_cycle(crate):
    assert cycle(modules(crate)) is None


def test_a_cycle_by_way_of_a_re_export_is_found():
    code = {(): "pub use a::{inner::A, B};", ("a",): "", ("a", "inner"): "use crate::b::C;", ("b",): "use crate::A;"}
    assert set(cycle(code)) == {"a", "b"}
    assert cycle(code | {("b",): ""}) is None


def test_no_line_is_too_long_for_rustfmt():
    """rustfmt leaves a whole statement as it is if one of its lines cannot be made to fit."""
    lines = [(file, line) for file in ROOT.glob("crates/**/*.rs") for line in file.read_text().splitlines()]
    assert [(file.name, line) for file, line in lines if len(line) > 120] == []
