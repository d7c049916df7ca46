import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

REPOSITORY = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY


@pytest.fixture
def data():
    """Columns 0, 3 and 7 of 12 are true."""
    rng = np.random.default_rng(1)
    X = rng.normal(size=(80, 12))
    return X, 1 + X[:, [0, 3, 7]] @ [3, -2, 1.5] + 0.5 * rng.normal(size=80)


@pytest.fixture
def real_data():
    if not os.environ.get("SQRTREG_DATA"):
        pytest.skip("SQRTREG_DATA does not name the folder of the real data sets")
    return Path(os.environ["SQRTREG_DATA"]).resolve()


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    program = tmp_path_factory.mktemp("bin") / "sqrtreg"
    subprocess.run(["go", "build", "-o", program, "./cmd/sqrtreg"], cwd=REPOSITORY, check=True)
    return program


@pytest.fixture
def command(program, tmp_path, monkeypatch):
    """Runs the command in the test's own folder, and returns its JSON."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        done = subprocess.run([program, *map(str, arguments), "--json"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


@pytest.fixture
def script():
    """Runs Python source in a process of its own, and returns what it prints."""

    def run(source):
        source = "import numpy as np, sqrtreg\nrng = np.random.default_rng(0)\n" + textwrap.dedent(source)
        done = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
