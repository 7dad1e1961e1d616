import json
import shlex
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from cpmopt.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file into a fresh working folder, and returns its name."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="project.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def cli(capsys, write):
    """Runs the command line in this process. Paths follow the command's text."""

    def run(command, *paths):
        with pytest.raises(SystemExit) as stop:
            main([*shlex.split(command), *map(str, paths)])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
