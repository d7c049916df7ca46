"""Building says plainly what it lacks."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("environment", "message"), [({"PATH": ""}, "needs Go"), ({"CC": "no-such-compiler"}, "needs a C compiler")]
)
def test_a_missing_tool_is_named(environment, message, repository, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    done = subprocess.run(
        build, cwd=repository / "python", env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode != 0
    assert message in done.stderr
    assert "Traceback" not in done.stderr
