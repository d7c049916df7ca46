"""Building says plainly what it lacks."""

import os
import platform
import runpy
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


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="manylinux is about glibc")
def test_the_tag_of_a_wheel_says_which_glibc_it_needs(repository, tmp_path):
    platform_tag = runpy.run_path(repository / "python/hatch_build.py")["platform_tag"]

    def compiled(name, source, *flags):
        (tmp_path / "source.c").write_text(source)
        subprocess.run(["cc", "-shared", "-fPIC", "-o", name, "source.c", *flags], cwd=tmp_path, check=True)
        return tmp_path / name

    # getrandom came with glibc 2.25.
    source = "#include <sys/random.h>\nlong draw(void *to) { return getrandom(to, 1, 0); }\n"
    assert platform_tag(compiled("libdraw.so", source)) == f"manylinux_2_25_{platform.machine()}"
    dependent = compiled("libother.so", source, "-Wl,--no-as-needed", "-L.", "-ldraw")
    assert platform_tag(dependent) == f"linux_{platform.machine()}"
