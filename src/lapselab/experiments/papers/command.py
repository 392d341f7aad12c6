"""`lapselab reproduce`: a paper's experiment, with its numbers beside ours."""

from collections import Counter
from pathlib import Path

from lapselab.core.errors import LapselabError
from lapselab.experiments.config import CONF, Common, Config
from lapselab.experiments.papers.findings import Finding
from lapselab.experiments.papers.paper import Paper, Setup
from lapselab.experiments.results import Results, Section

BASIS = (
    "The original recordings are not available, so these are simulated people, and a result is one about the "
    "operator model. 'Agrees' means that our 95% interval reaches the paper's number, or lies on the side of "
    "zero that it claims; a wide interval agrees easily. 'Fitted' marks a match that the simulator was "
    "tuned to."
)


class Reproduction:
    def __init__(self, config: Config) -> None:
        if not config.settings.get("paper"):
            names = sorted(path.stem for path in (CONF / "paper").glob("*.yaml"))
            raise LapselabError(f"Name the paper with paper=NAME: {', '.join(names)}.")
        options = config.options(Common)
        self.paper: Paper = config.part("paper", Paper)
        self.setup = Setup(config, options, config.scenario(options.baseline_s))
        self.setup.scenario.check()
        self.paper.check(self.setup)

    def execute(self, folder: Path) -> Results:
        import pandas as pd

        outcome = self.paper.run(self.setup)
        findings = outcome.findings
        verdicts = Counter(one.verdict for one in findings)
        tally = (
            f"{verdicts['agrees']} agree, {verdicts['differs']} differ and {verdicts['fitted']} were fitted"
        )
        tally += f"; {verdicts['not defined']} had too little data" * bool(verdicts["not defined"])
        reasons = [
            {"Finding": one.what, "Why": one.why} for one in findings if one.verdict == "differs" and one.why
        ]
        differences = Section("Where it differs", "The likely reasons.", table=reasons)
        intervals = {one.key: one.ours for one in findings} | dict(outcome.metrics)
        return Results(
            title=f"lapselab reproduce: {self.paper.citation}",
            answer=f"Of {len(findings)} findings of {self.paper.citation}, in simulated people, {tally}. "
            f"{outcome.lesson}",
            basis=f"{outcome.method} {BASIS}",
            summary=[_row(one) for one in findings],
            sections=[*([differences] if reasons else []), *outcome.sections],
            metrics={
                key: value for name, one in intervals.items() for key, value in one.metrics(name).items()
            }
            | {f"n_{name}": verdicts[name] for name in ("agrees", "differs", "fitted")},
            details={"verdicts": {one.key: one.verdict for one in findings}},
            tables={"findings": pd.DataFrame(map(_record, findings)), **outcome.tables},
        )


def _row(finding: Finding) -> dict[str, str]:
    return {
        "Finding": finding.what,
        "Paper": finding.published,
        "Ours (95% interval)": finding.ours.text(finding.form),
        "Verdict": finding.verdict + ", though fitted" * (finding.fitted and finding.verdict == "differs"),
    }


def _record(finding: Finding) -> dict[str, object]:
    about = {"key": finding.key, "finding": finding.what, "paper": finding.published}
    return about | finding.ours.metrics("ours") | {"verdict": finding.verdict}
