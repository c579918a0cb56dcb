"""A fit as other packages hold it. None of them is needed until it is asked for."""

import importlib
from typing import Any

import numpy as np
import pandas as pd

Network = list[dict[str, Any]]


def optional(module: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {package}; install it with `pip install {package}`") from error


def to_networkx(graphs: dict[str, Any]) -> Any:
    graph = optional("networkx", "networkx").DiGraph()
    graph.add_nodes_from(graphs["variables"])
    columns = (graphs["consensus"][name] for name in ["from", "to", "probability", "directed"])
    for parent, child, probability, directed in zip(*columns, strict=True):
        graph.add_edge(parent, child, probability=probability, directed=directed)
    return graph


def to_pgmpy(network: Network) -> Any:
    model = optional("pgmpy.models", "pgmpy").DiscreteBayesianNetwork()
    table = optional("pgmpy.factors.discrete", "pgmpy").TabularCPD
    states = {node["name"]: node["states"] for node in network}
    model.add_nodes_from(states)
    for node in network:
        name, parents = node["name"], node["parents"]
        model.add_edges_from([(parent, name) for parent in parents])
        values, sizes = np.reshape(node["table"], (-1, len(states[name]))).T, [len(states[one]) for one in parents]
        named = {one: states[one] for one in [name, *parents]}
        model.add_cpds(table(name, len(values), values, parents or None, sizes or None, state_names=named))
    return model


def to_pyagrum(network: Network) -> Any:
    pyagrum = optional("pyagrum", "pyAgrum")
    model = pyagrum.BayesNet()
    for node in network:
        model.add(pyagrum.LabelizedVariable(node["name"], node["name"], node["states"]))
    for node in network:
        # In pyAgrum's tables the first parent changes fastest.
        for parent in reversed(node["parents"]):
            model.addArc(parent, node["name"])
        model.cpt(node["name"]).fillWith(node["table"])
    return model


def to_arviz(chains: pd.DataFrame) -> Any:
    arviz, count = optional("arviz", "arviz"), chains["chain"].nunique()
    # A tree of data takes a slash for a level.
    names = chains.columns[2:]
    draws = {name.replace("/", "|"): chains[name].to_numpy().reshape(count, -1) for name in names}
    return (
        arviz.from_dict(posterior=draws)
        if arviz.__version__.startswith("0.")
        else arviz.from_dict({"posterior": draws})
    )
