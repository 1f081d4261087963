"""suncal's side of a pair. It is under the GPL, so it runs as a program apart, in an environment of its own.

Each line of input is a budget study, and each line of output its figures.
"""

import json
import sys
from typing import Any

import suncal

_DISTRIBUTIONS = {"rectangular": "uniform", "arcsine": "arcsine"}


def figures(study: dict[str, Any]) -> dict[str, float]:
    model, p = suncal.Model(f"y = {study['model']}"), study["coverage"]["p"]
    for each in study["inputs"]:
        variable, dof = model.var(each["name"]).measure(each["value"]), each.get("dof", float("inf"))
        if "u" in each:
            variable.typeb(std=each["u"], df=dof)
        else:
            variable.typeb(_DISTRIBUTIONS[each["distribution"]], a=each["half_width"], df=dof)
    if "monte_carlo" not in study:
        budget = model.calculate_gum()
        return {"u_c": float(budget.uncertainty["y"]), "U": float(budget.expand(conf=p))}
    result = model.monte_carlo(study["monte_carlo"]["trials"])
    symmetric, shortest = result.expand(conf=p), result.expand(conf=p, shortest=True)
    return {"u": float(result.uncertainty["y"]), "low": float(symmetric.low), "shortest_low": float(shortest.low)}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(figures(json.loads(line))), flush=True)
