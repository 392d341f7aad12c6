"""The tool that fits the shipped values, on a copy of the package's files."""

import importlib
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

from lapselab.operators.traits import default_parameters


@pytest.fixture
def tool(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "tools")
    module = importlib.import_module("fit_defaults")
    for name in ("conf/sensors", "operators", "sim/tasks"):
        shutil.copytree(module.PACKAGE / name, tmp_path / name)
    monkeypatch.setattr(module, "PACKAGE", tmp_path)
    return module


def test_each_value_is_written_to_its_own_place_and_nothing_else_changes(tool, tmp_path):
    paths = tmp_path / "operators/parameters.csv", tmp_path / "conf/sensors/eeg/balert.yaml"
    table, cap = pd.read_csv(paths[0], index_col=0), yaml.safe_load(paths[1].read_text())
    usual = default_parameters()["steer_motor_s"]
    values = {
        "operator.parameters.steer_motor_s": 2 * usual.value,
        "operator.parameters.alpha_hz_sd": 0.5,
        "eyes.gain_db": 1.25,
        "eyes.channel_gains_db.Oz": -3.0,
        "operator.skills.flanker.capture": 0.5,
    }
    tool.write(values, "flanker")
    table.loc["steer_motor_s", ["value", "low", "high"]] *= 2
    table.loc["alpha_hz", "sd"] = 0.5
    pd.testing.assert_frame_equal(pd.read_csv(paths[0], index_col=0), table, rtol=0.01)
    cap["gain_db"], cap["channel_gains_db"]["Oz"] = 1.25, -3.0
    assert yaml.safe_load(paths[1].read_text()) == cap
    assert " capture=0.5,\n    capture_slowing=1." in (tmp_path / "sim/tasks/flanker.py").read_text()
