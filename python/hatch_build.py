"""Compiles the C library for a wheel, and gathers its Go source for a source archive."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.config import BuilderConfig
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY = "libsqrtreg" + {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so")
# Where a source archive keeps the Go module. In the repository it is the folder above.
ARCHIVED_MODULE = "go"
OF_GLIBC = re.compile(r"lib(c|m|dl|pthread|resolv|rt)\.so|ld-linux")
OLDEST_GLIBC = 2, 17  # of the tags that pip knows on every processor


def go(module: Path, *arguments: str) -> str:
    if shutil.which("go") is None:
        sys.exit(
            "Building sqrtreg needs Go, and there is no `go` on the PATH: see https://go.dev/dl. A wheel does not."
        )
    environment = os.environ | {"CGO_ENABLED": "1", "GOWORK": "off"}
    done = subprocess.run(["go", *arguments], cwd=module, env=environment, capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        sys.exit(f"`go {shlex.join(arguments)}` failed:\n{done.stderr}")
    return done.stdout.strip()


def compile_library(module: Path, library: Path) -> None:
    command = go(module, "env", "CC")
    compiler = shlex.split(command, posix=os.name == "posix")[0].strip('"')
    if shutil.which(compiler) is None:
        sys.exit(
            f"Building sqrtreg needs a C compiler, and there is no `{compiler}` on the PATH: "
            "install gcc or clang, or set CC. A wheel does not."
        )
    flags = ["-buildmode=c-shared", "-buildvcs=false", "-trimpath", "-ldflags=-s -w"]
    go(module, "build", *flags, "-o", str(library), "./capi")


def gather_source(module: Path, target: Path) -> None:
    """Copies the packages that the library needs on either back end, and those of other modules."""
    own_folders = "{{if and .Module .Module.Main}}{{.Dir}}{{end}}"
    listed = go(module, "list", "-deps", "-tags=openblas", "-f", own_folders, "./capi")
    for folder in map(Path, filter(None, listed.splitlines())):
        copy = target / folder.resolve().relative_to(module)
        copy.mkdir(parents=True, exist_ok=True)
        for file in folder.iterdir():
            if file.suffix in (".go", ".s", ".c", ".h", ".mod", ".sum") and not file.name.endswith("_test.go"):
                shutil.copy(file, copy)
    go(target, "mod", "vendor")


def platform_tag(library: Path) -> str:
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    if platform.endswith("universal2"):  # Go builds for one processor
        return platform.removesuffix("universal2") + os.uname().machine
    glibc = least_glibc(library) if platform.startswith("linux_") else None
    return platform if glibc is None else f"manylinux_{glibc[0]}_{glibc[1]}{platform.removeprefix('linux')}"


def least_glibc(library: Path) -> tuple[int, int] | None:
    """The oldest glibc that can load a library. It is None if that is not all it needs, as with OpenBLAS or musl."""
    from elftools.elf.elffile import ELFFile

    with library.open("rb") as file:
        elf: Any = ELFFile(file)
        needed = [tag.needed for tag in elf.get_section_by_name(".dynamic").iter_tags("DT_NEEDED")]
        if "libc.so.6" not in needed or not all(map(OF_GLIBC.match, needed)):
            return None
        versions = [v.name for _, listed in elf.get_section_by_name(".gnu.version_r").iter_versions() for v in listed]
    numbered = filter(None, (re.match(r"GLIBC_(\d+)\.(\d+)", version) for version in versions))
    return max([OLDEST_GLIBC, *((int(match[1]), int(match[2])) for match in numbered)])


class GoBuildHook(BuildHookInterface[BuilderConfig]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        module = next((folder for folder in (root / ARCHIVED_MODULE, root.parent) if (folder / "capi").is_dir()), None)
        if module is None:
            sys.exit("The Go source of sqrtreg is missing: build from the whole repository, or from a source archive.")
        self.scratch = tempfile.TemporaryDirectory()
        scratch = Path(self.scratch.name)
        if self.target_name == "sdist":
            gather_source(module, scratch)
            build_data["force_include"][str(scratch)] = ARCHIVED_MODULE
            return

        compile_library(module, scratch / LIBRARY)
        if version == "editable":
            installed = root / "src" / "sqrtreg" / LIBRARY
            installed.unlink(missing_ok=True)  # a running Python may have the old one mapped
            shutil.copy(scratch / LIBRARY, installed)
        else:
            build_data["force_include"][str(scratch / LIBRARY)] = f"sqrtreg/{LIBRARY}"
        # ctypes loads the library, so one wheel serves every version of Python.
        build_data.update(pure_python=False, tag=f"py3-none-{platform_tag(scratch / LIBRARY)}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
