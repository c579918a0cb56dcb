"""Inference in one network, against pyAgrum's."""

import json
import random
import re
import runpy

import numpy as np
import pyagrum
import pytest
from conftest import ROOT


def in_doubles(path):
    """pyAgrum reads a BIF's numbers as 32-bit floats, so its tables are filled again from the text."""
    network = pyagrum.loadBN(str(path))
    for child, parents, body in re.findall(r"probability \( (\w+) \|?(.*?)\) \{(.*?)\}", path.read_text(), re.S):
        for states, numbers in re.findall(r"(?:\((.*?)\)|table) (.*?);", body):
            row = np.array(numbers.split(","), dtype=float)
            given = dict(zip(parents.replace(",", " ").split(), states.replace(",", " ").split(), strict=True))
            network.cpt(child)[given or slice(None)] = row / row.sum()
    return network


@pytest.mark.parametrize("name", ["alarm", "hepar2"])
def test_queries_equal_pyagrums(hoppe, name):
    runpy.run_path(ROOT / "scripts/networks.py", run_name="__main__")
    path, chance = ROOT / f"networks/{name}.bif", random.Random(1)
    network = in_doubles(path)
    header, *rows = (line.split(",") for line in hoppe("simulate", path, "--rows", "40").splitlines())
    for count, row in enumerate(rows):
        target, changed, *seen = chance.sample(header, 2 + count % 25)
        values, cut = dict(zip(header, row, strict=True)), pyagrum.BayesNet(network)
        flags = [f"--given={own}={values[own]}" for own in seen]
        if count % 2:
            for parent in cut.parents(changed):
                cut.eraseArc(parent, cut.idFromName(changed))
            cut.cpt(changed).fillWith(1).normalize()
        flags.append(f"--{'do' if count % 2 else 'given'}={changed}={values[changed]}")
        theirs = pyagrum.getPosterior(cut, evs={own: values[own] for own in [changed, *seen]}, target=target)
        ours = json.loads(hoppe("query", path, target, *flags, "--json"))
        assert ours["exact"] and ours["probability"] == pytest.approx(theirs.tolist(), abs=1e-9)
