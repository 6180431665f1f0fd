"""The sweeps that are counted on the stand-in, and the options that choose among them."""

import argparse
import os
from dataclasses import dataclass
from math import lcm
from pathlib import Path

import cantera
from problems import example
from standin import BIRK, Kernel


@dataclass
class Work:
    name: str
    model: list[str]  # what decides the kernel
    axis: str

    def sweep(self, systems: int, *options: str) -> list[str]:
        return [BIRK, "sweep", *self.model, "--vary", f"{self.axis}:{systems}", *options]


def ignition(name: str, fuel: str) -> Work:
    mixture = ["--fuel", fuel, "--oxidizer", "O2:1,N2:3.76", "--set", "P=101325"]
    run = ["--t1", "10", "--stop", "T>T(0)+400", "--columns", "T,X_OH"]
    return Work(name, [f"{name}.yaml", *mixture, *run], "T=lin:1000:1600")


WORKS = [
    Work("rober", [example("rober"), "--t1", "1e5", "--atol", "1e-12"], "k1=log:0.02:0.08"),
    Work("hires", [example("hires")], "kp=log:140:560"),
    Work("pollu", [example("pollu")], "k1=log:0.175:0.7"),
    Work("bruss50", [example("bruss50")], "b=lin:2:4"),
    ignition("h2o2", "H2"),
    ignition("gri30", "CH4"),
]


def find_work(word: str) -> Work:
    """By its name; or a model file, which runs to t = 60 from several starts."""
    os.environ.setdefault("CANTERA_DATA", os.pathsep.join(cantera.get_data_directories()))
    known = {work.name: work for work in WORKS}
    return known.get(word) or Work(Path(word).stem, [word, "--t1", "60"], "t0=lin:0:30")


def enough_systems(kernel: Kernel) -> int:
    """They fill their warps. Large teams cost the stand-in much, and one is like another."""
    return lcm(32, 32 // kernel.team) if kernel.team < 32 else max(4, kernel.teams)


KERNEL_OPTIONS = "layout", "precision", "method", "rtol"


def add_kernel_options(parser: argparse.ArgumentParser) -> None:
    for name in KERNEL_OPTIONS:
        parser.add_argument(f"--{name}", help="as birk's (default: its choice)")
    parser.add_argument("--systems", type=int, help="to count (default: enough to fill the warps)")


def kernel_options(arguments: argparse.Namespace) -> list[str]:
    given = vars(arguments)
    return [w for name in KERNEL_OPTIONS if given[name] for w in (f"--{name}", given[name])]
