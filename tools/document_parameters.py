"""Write docs/reference/parameters.md from the operator's parameter table. A test keeps the two in step."""

import math
from itertools import groupby
from pathlib import Path

from lapselab.operators.traits import DAY_SHARE, default_parameters

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "parameters.md"
INTRODUCTION = f"""\
# Operator parameters

Written by `python tools/document_parameters.py` from `src/lapselab/operators/parameters.csv`.
[The simulated people](../explanations/operators.md) explains the model.

`a ± b` is a normal distribution between people. `a ×/÷ b` is a log-normal one, with its median and its
factor per SD. {DAY_SHARE:.0%} of each variance changes from day to day (assumed). Change a value with
`+operator.parameters.NAME=X`, and its SD (of the logarithm, if log-normal) with `NAME_sd`.

The range is our judgement of what is plausible for another population, most often half to twice the value.
It is the prior of [`fit`](../guides/fit.md), and [`sensitivity`](../guides/sensitivity.md) draws the assumed
parameters from it.

| Source | Meaning |
|---|---|
| fitted | Matched to real data or published figures (see Validation), which pin only combinations. |
| an author | Set by hand to give that paper's figure. The spread is assumed unless the paper gives one. |
| literature | A commonly quoted figure, not checked against a primary source. |
| assumed | A guess of a plausible size. |
"""


def page():
    lines = [INTRODUCTION]
    for group, parameters in groupby(default_parameters().values(), lambda one: one.group):
        lines += [f"## {group}\n", "| Name | Value | Range | Unit | Source | Meaning |", "|---" * 6 + "|"]
        for one in parameters:
            spread = f" ×/÷ {math.exp(one.sd):.3g}" if one.scale == "log" else f" ± {one.sd:g}"
            value = f"{one.value:g}{spread if one.sd else ''}"
            cells = f"`{one.name}`", value, f"{one.low:g} to {one.high:g}", one.unit, one.source, one.meaning
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
