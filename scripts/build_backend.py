"""scikit-build-core, and one step more: a wheel that was built with NVIDIA's packages needs them.

That is known only after the build, since a download may fail. So this backend has no hook that
prepares metadata, and pip then reads the metadata of the finished wheel.
"""

import contextlib
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from scikit_build_core import build
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]

Settings = dict[str, list[str] | str] | None


def require_extra(wheel: Path, extra: str) -> None:
    """Makes an extra's requirements hold always."""
    tool = [sys.executable, "-m", "wheel"]
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([*tool, "unpack", "--dest", scratch, wheel], check=True)
        (metadata,) = Path(scratch).glob("*/*.dist-info/METADATA")
        line = rf"^(Requires-Dist: .*?) *; extra == .{extra}.$"
        text, count = re.subn(line, r"\1\n\g<0>", metadata.read_text("utf-8"), flags=re.MULTILINE)
        if not count:
            raise LookupError(f"{wheel.name} has no extra called {extra}")
        metadata.write_text(text, "utf-8")
        subprocess.run([*tool, "pack", "--dest-dir", wheel.parent, metadata.parents[1]], check=True)


def announce(notice: str) -> None:
    """pip hides a build's output unless it has -v, so the terminal is told directly."""
    print(notice, file=sys.stderr)
    if not sys.stderr.isatty():
        with contextlib.suppress(OSError), open("/dev/tty", "w") as terminal:
            terminal.write(f"\n{notice}")


def finish(wheel: Path) -> str:
    """Acts on the files that cmake/Install.cmake leaves in the wheel."""
    with zipfile.ZipFile(wheel) as archive:
        files = (zipfile.Path(archive, f"birk/native/cuda-{x}.txt") for x in ("extra", "notice"))
        extra, notice = (file.read_text() if file.exists() else "" for file in files)
    if extra:
        require_extra(wheel, extra)
    if notice:
        announce(notice)
    return wheel.name


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return finish(Path(wheel_directory, build.build_wheel(wheel_directory, config_settings)))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    return finish(Path(wheel_directory, build.build_editable(wheel_directory, config_settings)))
