"""The benchmarks' timing, and their search for the fastest tolerances that reach an error.

Times are the processor's, so that other work on the machine adds little to them. A compiler runs
in a process of its own, and is not counted.
"""

import os
import resource
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Run = Callable[[], Values]
Contender = Callable[[float, float], Run]  # prepares a run from rtol and atol
Error = Callable[[Values], float]
Clock = Callable[[], float]
Key = TypeVar("Key")

LOOSEST, TIGHTEST = 4, 52  # quarter decades of rtol
SHORTEST_TURN, LONGEST_TURNS = 0.02, 5.0  # seconds
FINALISTS, NOISE = 4, 1.3  # NOISE is the factor by which a single timing may be off
BEYOND, HUMP = 8, 2.5  # rungs, and the factor by which a change of method may cut the time


def use_one_core() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def with_children() -> float:
    """A clock that also counts the processes that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(run: Callable[[], object], clock: Clock = time.process_time) -> float:
    start = clock()
    run()
    return clock() - start


def best_times(
    runs: Mapping[Key, Callable[[], object] | None],
    rounds: int = 5,
    clock: Clock = time.process_time,
) -> dict[Key, float]:
    """The least seconds of one call, over alternating rounds; NaN without a run.

    A short run is repeated within its turn, and a slow one gets fewer turns.
    """
    taken: dict[Key, list[float]] = {name: [] for name in runs}
    for name, run in [*runs.items()] * rounds:
        if run and sum(taken[name]) < LONGEST_TURNS:
            end = clock() + SHORTEST_TURN
            while clock() < end:
                taken[name].append(seconds(run, clock))
    return {name: min(times, default=np.nan) for name, times in taken.items()}


class Trial(NamedTuple):
    contender: Contender
    rtol: float
    atol: float
    error: float  # NaN if the solver failed
    seconds: float

    def prepare(self) -> Run:
        return self.contender(self.rtol, self.atol)


@dataclass
class Ladder:
    """A solver at each quarter decade of rtol, with a fixed atol or one that follows rtol.

    Where a solver changes its method with rtol, its error and its time may both drop at one rung.
    Its search then skips no rung, and goes on for BEYOND rungs after the first that reaches the
    error, or until a run takes HUMP times as long.
    """

    contender: Contender
    error: Error
    atol: float = 0
    atol_per_rtol: float = 0
    changes_method: bool = False
    trials: dict[int, Trial] = field(default_factory=dict)

    def trial(self, rung: int) -> Trial:
        if rung not in self.trials:
            rtol = 10 ** (-rung / 4)
            atol = self.atol + self.atol_per_rtol * rtol
            run, values = self.contender(rtol, atol), []
            try:
                taken = seconds(lambda: values.append(run()))
                error = self.error(np.asarray(values[0]))
            except RuntimeError:
                taken, error = 0, np.nan
            self.trials[rung] = Trial(self.contender, rtol, atol, error, taken)
        return self.trials[rung]

    def first_within(self, target: float, limit: float) -> int | None:
        """Gives up once a run takes over `limit` seconds, or three decades of rtol gain nothing."""
        rung, least, gained = LOOSEST, np.inf, LOOSEST
        limit *= HUMP if self.changes_method else 1
        while rung <= TIGHTEST:
            trial = self.trial(rung)
            excess = trial.error / target
            if excess <= 1:
                while rung > LOOSEST and self.trial(rung - 1).error <= target:
                    rung -= 1
                return rung
            if not excess > 0.5 * least:
                least, gained = np.fmin(least, excess), rung
            # A run that goes astray can be slower than one at a tighter tolerance.
            if trial.error < 100 * target and (trial.seconds > limit or rung > gained + 12):
                break
            if np.isfinite(excess) and trial.seconds > 5 * limit:
                break
            # For one method, an error of k decades too much is not made up in k rungs.
            jump = min(int(np.log10(excess)), 3) if np.isfinite(excess) else 1
            rung += 1 if self.changes_method else 1 + jump
        return None

    def within(self, target: float, limit: float = np.inf) -> list[Trial]:
        first = self.first_within(target, limit)
        if first is None:
            return []
        last = min(first + (BEYOND if self.changes_method else 1), TIGHTEST)
        for rung in range(first + 1, last + 1):
            if self.trial(rung).seconds > HUMP * self.trial(first).seconds:
                break
        return [trial for trial in self.trials.values() if trial.error <= target]


class Entrant(NamedTuple):
    """A solver with all the settings that it may try."""

    ways: Mapping[str, Contender]
    systems: int  # that one run solves
    atols: Sequence[float] = (0,)
    atol_per_rtol: float = 0
    changes_method: bool = False

    def ladders(self, error: Error) -> list[Ladder]:
        """Tight atols go first, as they are the likeliest to set a limit for the others."""
        return [
            Ladder(way, error, atol, self.atol_per_rtol, self.changes_method)
            for way in self.ways.values()
            for atol in sorted(self.atols)
        ]


def finalists(ladders: Iterable[Ladder], target: float, limit: float = np.inf) -> list[Trial]:
    """The trials that reach the error and may be the fastest, with the likeliest first."""
    found: list[Trial] = []
    for ladder in ladders:
        found = sorted([*found, *ladder.within(target, limit)], key=lambda trial: trial.seconds)
        limit = NOISE * found[0].seconds if found else limit
    return [trial for trial in found[:FINALISTS] if trial.seconds <= limit]


def fastest(ways: Iterable[Contender], atols: Sequence[float], excess: Error) -> Run | None:
    """`excess` is the error over what is allowed."""
    entrant = Entrant({str(k): way for k, way in enumerate(ways)}, 1, atols)
    found = finalists(entrant.ladders(excess), 1)
    return found[0].prepare() if found else None
