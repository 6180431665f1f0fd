"""Gets what the cuda back end needs from NVIDIA's packages on PyPI. cmake/Cuda.cmake runs this.

It prints one line: the folder that holds the packages, or else why CUDA is out of reach, or else
nothing if the Toolkit will do. It needs nothing but Python and pip.
"""

from __future__ import annotations

import argparse
import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# CUDA 13 is held to 13.0, whose headers ask for no call that an early driver lacks, and whose nvcc
# must match its other parts. CUDA 12 has had its last release. Its nvcc package has headers that
# the others include, but no nvcc.
FOR_BUILDING = {
    12: [
        f"nvidia-{name}-cu12"
        for name in ("cuda-runtime", "cuda-nvcc", "cuda-cccl", "cuda-nvrtc", "cublas", "cusolver")
    ],
    13: [
        *(f"nvidia-cuda-{name}==13.0.*" for name in ("runtime", "crt", "nvcc", "cccl", "nvrtc")),
        "nvidia-nvvm==13.0.*",
        "nvidia-cublas==13.1.0.3",
        "nvidia-cusolver==12.0.4.66",
    ],
}
LINKED_BY_CUSOLVER = {
    12: ["nvidia-cusparse-cu12", "nvidia-nvjitlink-cu12"],
    13: ["nvidia-cusparse==12.6.3.3", "nvidia-nvjitlink==13.0.*"],
}
CAPABILITY_MAJOR, CAPABILITY_MINOR = 75, 76  # of CUdevice_attribute


class Unavailable(Exception):
    """Why there is no CUDA, and what to do."""


def capabilities(driver: ctypes.CDLL) -> list[tuple[int, int]]:
    count, device, major, minor = (ctypes.c_int() for _ in range(4))
    if driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.byref(count)):
        return []
    found = []
    for ordinal in range(count.value):
        driver.cuDeviceGet(ctypes.byref(device), ordinal)
        driver.cuDeviceGetAttribute(ctypes.byref(major), CAPABILITY_MAJOR, device)
        driver.cuDeviceGetAttribute(ctypes.byref(minor), CAPABILITY_MINOR, device)
        found.append((major.value, minor.value))
    return found


def probe_driver() -> tuple[int, list[tuple[int, int]]]:
    """The driver's CUDA version, as 12040 or 0 for no driver, and its cards' capabilities."""
    version = ctypes.c_int()
    try:
        driver = ctypes.CDLL("libcuda.so.1")
    except OSError:
        return 0, []
    failed = driver.cuDriverGetVersion(ctypes.byref(version))
    return (0, []) if failed else (version.value, capabilities(driver))


def generation_to_fetch(toolkit: int, fetched: list[int]) -> int | None:
    """None if the Toolkit, of that generation, will do."""
    version, cards = probe_driver()
    if version >= 12000:
        newest = 13 if version >= 13000 and all(card >= (7, 5) for card in cards) else 12
        if 0 < toolkit <= newest:
            return None
        # Where no card is in sight, CUDA 12 is the one that serves them all.
        return newest if cards else min(newest, max(fetched, default=12))
    if toolkit:
        return None
    if fetched:  # A cluster's login node keeps what a build on another node got.
        return max(fetched)
    if version:
        raise Unavailable(
            f"NVIDIA's driver serves only CUDA {version // 1000}.{version % 1000 // 10}. "
            "Install driver 525 or later, and build again."
        )
    raise Unavailable(
        "The build found neither NVIDIA's driver nor the Toolkit. Install the driver and build "
        "again, or, for another machine's GPU, build with BIRK_CUDA=12 or BIRK_CUDA=13 in the "
        "environment."
    )


def fetch(generation: int, packages: list[str], folder: Path) -> None:
    """The folder appears only once it is complete."""
    print(
        f"Getting CUDA {generation} from NVIDIA's packages on PyPI, which is over 1 GB. "
        "BIRK_CUDA=OFF builds without.",
        file=sys.stderr,
        flush=True,
    )
    folder.parent.mkdir(parents=True, exist_ok=True)
    # pip unpacks beside the folder, as /tmp may be small.
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
        command += ["--only-binary=:all:", "--target", f"{scratch}/packages", *packages]
        quiet = {"PIP_ROOT_USER_ACTION": "ignore", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
        if subprocess.call(
            command, stdout=sys.stderr, env=os.environ | quiet | {"TMPDIR": scratch}
        ):
            raise Unavailable(
                f"pip could not get NVIDIA's packages for CUDA {generation}. Check that "
                "'python3 -m pip' works and reaches PyPI, and that 4 GB of the disk are free, or "
                f"install the CUDA Toolkit {generation}. Then build again."
            )
        shutil.move(f"{scratch}/packages", folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets a folder for the generation, as in cu12")
    parser.add_argument("--generation", type=int, choices=FOR_BUILDING, help="whatever the driver")
    parser.add_argument("--toolkit", type=int, default=0, help="the installed one's generation")
    parser.add_argument("--build-only", action="store_true", help="leave out what only a run needs")
    given = parser.parse_args()
    folders = {each: given.folder.absolute() / f"cu{each}" for each in FOR_BUILDING}
    fetched = [each for each, folder in folders.items() if folder.is_dir()]
    try:
        generation = given.generation or generation_to_fetch(given.toolkit, fetched)
        if generation and generation not in fetched:
            linked = [] if given.build_only else LINKED_BY_CUSOLVER[generation]
            fetch(generation, FOR_BUILDING[generation] + linked, folders[generation])
        print(folders[generation] if generation else "")
    except Unavailable as reason:
        print(reason)


if __name__ == "__main__":
    main()
