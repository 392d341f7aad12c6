"""The `lapselab` command. It imports little, so that help is quick."""

import argparse
import pkgutil
import sys
from collections.abc import Sequence

from lapselab.cli import process
from lapselab.core.errors import LapselabError, unknown_name
from lapselab.core.text import printable

# Each command's help, and the function that takes its name and arguments.
COMMANDS = {
    "run": ("a closed-loop study on simulated operators, beside its controls", "launch:launch"),
    "evaluate": ("cross-validated scores of an estimator, on real or simulated people", "launch:launch"),
    "train": ("a model from real or simulated people, saved in out/model", "launch:launch"),
    "fit": ("simulated people like those of your study, saved in out/population", "launch:launch"),
    "sensitivity": ("how far a study's result depends on what was assumed", "launch:launch"),
    "live": ("the same loop on the wall clock, with real sensors and a person", "launch:launch"),
    "analyse": ("the group's result of a live experiment", "launch:launch"),
    "replay": ("what would have been estimated and done over a recording", "launch:launch"),
    "inspect": ("what a recording holds, and what looks wrong in it", "commands.inspect:inspect"),
    "export": ("saved sessions as a BIDS data set", "commands.export:export"),
    "reproduce": ("a paper's experiment, with its numbers beside ours", "launch:launch"),
    "devices": (
        "the LSL streams, serial ports and boards that a live trial could use",
        "commands.devices:show",
    ),
    "compare": ("a ranking of the tracked runs, with paired tests", "launch:launch"),
    "realism": ("simulated operators beside real recordings", "launch:launch"),
    "ui": ("MLflow's pages for the tracked runs", "commands.ui:serve"),
}
EXAMPLE = """\
Settings are Hydra overrides, and -m sweeps them. `lapselab COMMAND --help` lists them.

  lapselab run task=driving estimator=alpha_power policy=ocldm n_operators=20
  lapselab run -m "policy=none,ocldm" "seed=0,1,2"
  lapselab run experiment=anxiety
"""


def main(arguments: Sequence[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog="lapselab",
        description="A testbed for predicting and preventing human error.",
        epilog=EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, (summary, _) in COMMANDS.items():
        commands.add_parser(name, help=summary, add_help=False)
    if arguments and arguments[0] not in COMMANDS and not arguments[0].startswith("-"):
        parser.exit(2, printable(f"lapselab: {unknown_name('command', arguments[0], COMMANDS)}\n"))
    chosen = parser.parse_args(arguments[:1])
    if chosen.version:
        from importlib.metadata import version

        print("lapselab", version("lapselab"))
    elif chosen.command is None:
        parser.print_help()
    else:
        _run(chosen.command, arguments[1:])


def _run(command: str, arguments: Sequence[str]) -> None:
    process.set_up()
    try:
        pkgutil.resolve_name(f"lapselab.cli.{COMMANDS[command][1]}")(command, arguments)
    except (LapselabError, OSError) as error:
        sys.exit(printable(f"lapselab: {error}"))
    except KeyboardInterrupt:
        print("lapselab: interrupted", file=sys.stderr)
        sys.exit(130)
