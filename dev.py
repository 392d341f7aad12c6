#!/usr/bin/env python3
"""Work on lapselab from a checkout. Every command first makes or updates the environment in .venv.

python dev.py demo [SETTING ...]   run a small closed-loop study, with only what that needs installed
python dev.py test [ARGUMENT ...]  run the quick tests; arguments go to pytest
python dev.py slow [ARGUMENT ...]  run the tests of Ray, servers, browsers and long runs
python dev.py lint                 run ruff, mypy and import-linter
python dev.py docs                 build the manual, with its API reference, into site/
python dev.py wheel                install a wheel and a git URL elsewhere, and follow the tutorial in each
python dev.py install              only make the environment, with torch and the tools for development
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
DEMO = ["task=supervision", "policy=lookahead", "controls=[none,timer,no_physiology,oracle]"]
DEMO += ["curve=[]", "n_operators=16"]
PYTEST = ["python", "-m", "pytest", "-n", "2", "--dist", "worksteal"]


def call(program: str, *arguments: str) -> None:
    code = subprocess.call([str(SCRIPTS / program), *arguments], cwd=ROOT)
    if code:
        sys.exit(code)


def requirements_of_a_user() -> list[str]:
    """The package's dependencies without torch and Pyro, which on Linux would bring gigabytes of CUDA."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [one for one in project["dependencies"] if not one.startswith(("torch", "pyro-ppl"))]


def install(for_development: bool) -> None:
    """Install the package, unless that was last done here from the same requirements."""
    requirements = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(requirements + os.fsencode(ROOT)).hexdigest()
    everything, least = ENVIRONMENT / "installed.sha256", ENVIRONMENT / "installed-for-demo.sha256"
    enough = [everything] if for_development else [least, everything]
    if any(stamp.exists() and stamp.read_text() == wanted for stamp in enough):
        return
    print("Installing lapselab into .venv. The first time, this takes a few minutes.", flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = ["python", "-m", "pip", "install", "--constraint", "constraints.txt"]
    if for_development:
        call(*pip, "-e", ".[dev]")
    else:
        call(*pip, "--no-warn-conflicts", *requirements_of_a_user())
        call(*pip, "--no-deps", "-e", ".")
    enough[0].write_text(wanted)


def main() -> None:
    command, *arguments = sys.argv[1:] or [""]
    steps = {
        "install": [],
        "demo": [["lapselab", "run", *DEMO, "jobs=2", *arguments]],
        "test": [[*PYTEST, "-m", "not slow", *arguments]],
        "slow": [[*PYTEST, "-m", "slow", *arguments]],
        "docs": [["mkdocs", "build", *arguments]],
        "wheel": [["python", "tools/check_install.py"]],
        "lint": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]],
    }
    if command not in steps:
        print(__doc__)
        sys.exit(0 if command in ("-h", "--help") else 2)
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an old Python meets first
        sys.exit("lapselab needs Python 3.11 or later.")
    install(for_development=command != "demo")
    for step in steps[command]:
        call(*step)


if __name__ == "__main__":
    main()
