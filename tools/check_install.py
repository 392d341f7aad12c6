"""Install the package outside the checkout, from a wheel and from a git URL, and run it from another folder.

Each copy borrows this environment's dependencies, so that nothing large is downloaded again.
"""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STUDY = ["run", "n_operators=2", "task.duration_s=120", "jobs=1", "out=out"]


def call(*command, cwd=None):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "MLFLOW_TRACKING_URI")}
    return subprocess.check_output([str(one) for one in command], cwd=cwd, env=environment, text=True)


def check(source, folder):
    """Returns the files that were installed, and the study's metrics."""
    venv.create(folder / "env", symlinks=os.name != "nt")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    call(sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-deps", source)
    packages = Path(call(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    used = Path(call(python, "-c", "import lapselab; print(lapselab.__file__)", cwd=folder).strip()).parent
    if used != packages / "lapselab":
        sys.exit(f"{source}: the copy in {used} was used instead.")
    call(scripts / "lapselab", *STUDY, cwd=folder)
    return files_in(used), json.loads((folder / "out" / "results.json").read_text(encoding="utf-8"))[
        "metrics"
    ]


def files_in(package):
    found = (path for path in package.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(package) for path in found}


def committed_copy(folder):
    """A repository of the files as they are now, whether or not the checkout is one."""
    git = [
        "git",
        "--git-dir",
        folder / ".git",
        "--work-tree",
        ROOT,
        "-c",
        "user.name=-",
        "-c",
        "user.email=-",
    ]
    call("git", "init", "--quiet", folder)
    call(*git, "add", "src", "pyproject.toml", "README.md", "LICENSE", cwd=ROOT)
    call(*git, "commit", "--quiet", "--no-gpg-sign", "--message", "Copy", cwd=ROOT)
    return folder


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
        sources = {
            "wheel": next(scratch.glob("*.whl")),
            "git": f"git+{committed_copy(scratch / 'copy').as_uri()}",
        }
        for kind, source in sources.items():
            files, metrics = check(source, scratch / kind)
            if missing := files_in(ROOT / "src" / "lapselab") - files:
                sys.exit(f"The install from {kind} lacks {', '.join(map(str, sorted(missing)))}.")
            print(f"From {kind}: {len(files)} files, and a study with {len(metrics)} metrics.")


if __name__ == "__main__":
    main()
