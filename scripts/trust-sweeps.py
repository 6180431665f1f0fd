"""trust-sweeps.py > tests/reference/trust-sweeps.jsonl

Writes the cases of tests/trust/trust_sweeps_test.c: models on which a solver is easily wrong
without noticing, each over a grid of seeds and end times, with the right values. birk has no part
in these. They are closed forms in mpmath at 50 digits, or else from SciPy's solve_ivp at rtol
1e-13. It needs both packages, and half a minute.

The test allows an error of min(N rtol, 0.3) size + 100 (atol + noise).

N      Each step may err by one tolerance, and these errors add up. N is 100, or 1,000 where the
       solution grows or turns through tens to hundreds of e-folds or radians, in several steps
       for each.
size   How the problem magnifies errors. It is |value|, or the amplitude of what oscillates, plus
       |(x - rest) dvalue/dx| for each seed x that grows away from `rest`, since a relative error
       made on the way acts as one in the seed.
noise  What rounding a seed does, eps |x dvalue/dx|, plus the uncertainty of the reference.
"""

import itertools
import json
import math
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import mpmath as mp
import numpy as np
from mpmath import cos, exp, mpf, sin, sqrt
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

mp.mp.dps = 50
EPS = 2.0**-52
LONG = 1000
LONG_TOPICS = "growth", "spirals", "returns"


class Value(NamedTuple):
    """For a value whose size is not its magnitude, or that has noise of its own."""

    value: float
    size: float
    noise: float = 0


def exactly(count):
    return Value(count, 0)


def axis(spec):
    """The values of --vary NAME=SPEC."""
    kind, *ends = spec.split(":")
    if not ends:
        return [float(word) for word in spec.split(",")]
    space = np.geomspace if kind == "log" else np.linspace
    return list(space(float(ends[0]), float(ends[1]), int(ends[2])))


def values_at(right, point):
    found = right(*point.values())
    found = found if type(found) in (tuple, list) else [found]
    return [v if isinstance(v, Value) else Value(v, abs(v)) for v in found]


def magnified(right, point, seeds):
    """The values at a point, with each seed's part in their size and noise."""
    values = plain = values_at(right, point)
    for name, rest in seeds.items():
        x, step = point[name], 1e-6 * (point[name] - rest)
        if step:
            near = values_at(right, point | {name: x + step})
            slopes = [abs((b.value - a.value) / step) for a, b in zip(plain, near, strict=True)]
            values = [
                Value(v.value, v.size + abs(x - rest) * slope, v.noise + EPS * abs(x) * slope)
                for v, slope in zip(values, slopes, strict=True)
            ]
    return values


def rounded(x, digits):
    return float(f"{float(x):.{digits}g}")


def case(what, model, grid, columns, right, seeds=None, options="", **more):
    """`right` takes the inputs of `grid` in their order, and gives a value for each of `columns`.

    `more` may have: failure, a status that a system may end with in place of the right value;
    fails, which says from the inputs whether it must; compiled, to run it on every back end;
    tolerances, which is N.
    """
    axes = dict(word.split("=") for word in grid.split())
    points = [
        dict(zip(axes, map(mpf, values), strict=True))
        for values in itertools.product(*map(axis, axes.values()))
    ]
    line = {"topic": topic, "what": what, "model": model}
    line["options"] = " ".join([f"--vary {word}" for word in grid.split()] + [options]).strip()
    if topic in LONG_TOPICS:
        line["tolerances"] = LONG
    if fails := more.pop("fails", None):
        line["fails"] = [int(fails(*point.values())) for point in points]
    rows = [magnified(right, point, seeds or {}) for point in points]
    line["columns"] = {}
    for name, values in zip(columns.split(), zip(*rows, strict=True), strict=True):
        line["columns"][name] = column = {"value": [rounded(v.value, 14) for v in values]}
        sizes = [rounded(v.size, 2) for v in values]
        if sizes != [rounded(abs(v.value), 2) for v in values]:
            column["size"] = sizes
        if any(v.noise > 1e-12 * v.size + 1e-16 for v in values):
            column["noise"] = [rounded(v.noise, 1) for v in values]
    print(json.dumps(line | more, separators=(",", ":")))


def solution(f, end, atol=1e-13, method="DOP853"):
    """Gives a function of t and the start values. A tiny atol follows states that stay positive."""

    @cache
    def path(*start):
        found = solve_ivp(f, (0, end), start, method, rtol=1e-13, atol=atol, dense_output=True)
        assert found.success
        return found.sol

    return lambda t, *start: list(path(*map(float, start))(float(t)))


def logistic(seed, t):
    return seed / (seed + (1 - seed) * exp(-t))


def radius(seed, t):
    """Solves r' = r (1 - r^2)."""
    return mp.sign(seed) * sqrt(logistic(seed**2, 2 * t))


def above(rest, *seeds):
    return ",".join(repr(rest + seed) for seed in seeds)


# The formatter would give each argument a line of its own.
# fmt: off
topic = "growth"
SEEDS = "log:1e-20:1e-9:12"
NEAR_1 = above(1, 1e-5, 1e-7, 2**-23, 1e-8, 1e-9, 1e-11)
BISTABLE = "y'=1000*(y-1)*(2-y)"
case("a small seed grows", "y'=y*(1-y)", f"y={SEEDS} t1=20,30,46,100,1e6", "y", logistic, {"y": 0},
     compiled=True)
case("a seed grows backward in time", "y'=-y*(1-y)", f"y={SEEDS} t1=-30,-46,-100", "y",
     lambda y, t: logistic(y, -t), {"y": 0})
case(
    "a negative seed grows", "y'=y-y^3", "y=log:-1e-20:-1e-9:12 t1=30,46,100", "y", radius, {"y": 0}
)


def escaped(y, t):
    return 1 + logistic(y - 1, 1000 * t)


ESCAPE = f"y={NEAR_1} t1=0.016,0.025,1,100", "y", escaped, {"y": 1}
case("a small perturbation of an unstable state grows", BISTABLE, *ESCAPE, compiled=True)
case("a perturbation grows under a method that is not Radau's", BISTABLE, *ESCAPE, "--method nIRK4")
case("a constraint carries the growth", "y'=z\n0=z-1000*(y-1)*(2-y)\nsolv z", *ESCAPE)
case("a switch makes a state at rest unstable", "y'=1000*sign(t-50)*(y-1)*(2-y)*heav(t-50)",
     f"y={NEAR_1} t1=50.016,51,100", "y", lambda y, t: escaped(y, t - 50), {"y": 1})
case("two perturbations grow at once", "x'=1000*(x-1)*(2-x)\ny'=900*(y-1)*(2-y)",
     f"x={above(1, 1e-7, 1e-10)} y={above(1, 1e-5, 1e-7, 1e-9)} t1=0.02,1,100", "x y",
     lambda x, y, t: (escaped(x, t), escaped(y, 0.9 * t)), {"x": 1, "y": 1})

# In the deviations from 1, which are at 1 to all digits by t = 0.1.
coupled = solution(lambda t, u: 1000 * u * (1 - u) + u[::-1] - u, 0.1, 1e-40)
case("two coupled perturbations grow beside a moving state",
     "x'=1000*(x-1)*(2-x)+(y-x)\ny'=1000*(y-1)*(2-y)+(x-y)\nz'=-0.01*z\ninit z=1",
     f"x={above(1, 1e-7, 1e-10)} y={above(1, 1e-5, 2e-7, 1e-9)} t1=0.018,1,100", "x y",
     lambda x, y, t: [1 + u for u in coupled(min(t, 0.1), x - 1, y - 1)], {"x": 1, "y": 1})
case("symmetry breaks beneath a larger motion",
     "d=x-y\nx'=-0.01*(x+y)+500*d*(1-d^2)\ny'=-0.01*(x+y)-500*d*(1-d^2)\naux gap=d\ninit y=5",
     f"x={above(5, 1e-5, 1e-7, 1e-9, -1e-9, 1e-11)} t1=1,10,100,1000", "gap",
     lambda x, t: radius(x - 5, 1000 * t))

strains = solution(
    lambda t, y: y * [-30 * y[1] - 20 * y[2], 30 * y[0] - 1, 20 * y[0] - 1], 3, 1e-60
)
case("two strains start from seeds",
     "s'=-s*(30*a+20*b)\na'=30*s*a-a\nb'=20*s*b-b\nr'=a+b\ninit s=1",
     "a=1e-21,1e-18,1e-15 b=1e-14,1e-12 t1=1.5,2,3", "s a b", lambda a, b, t: strains(t, 1, a, b),
     {"a": 0, "b": 0})

# The epidemic is over by t = 200.
latent = solution(
    lambda t, y: [-5 * y[0] * y[2], 5 * y[0] * y[2] - y[1], y[1] - y[2], y[2]], 200, 1e-40
)
case("an epidemic with a latent stage starts", "s'=-5*s*i\ne'=5*s*i-e\ni'=e-i\nr'=i\ninit s=1",
     "i=log:1e-20:1e-8:7 t1=27,40,1e4", "r", lambda i, t: latent(min(t, 200), 1, 0, i, 0)[3],
     {"i": 0})
case("an epidemic without a seed stays at rest", "s'=0.1*(1-s)-5*s*i\ne'=5*s*i-e\ni'=e-i",
     "s=0,0.5,1,2 t1=10,1e4,1e8", "s i", lambda s, t: (1 + (s - 1) * exp(-t / 10), 0))
trickle = solution(lambda t, y: [-5 * y[0] * y[1], 5 * y[0] * y[1] - y[1] + y[2], 0], 30, 1e-50)
case("a trickle seeds an epidemic", "par q\ns'=-5*s*i\ni'=5*s*i-i+q\ninit s=1",
     "q=log:1e-30:1e-10:5 t1=10,14.5,20,30", "s i", lambda q, t: trickle(t, 1, 0, q)[:2], {"q": 0})

topic = "spirals"
FOCUS = "x'=v\nv'=-x+0.2*v*(1-x^2-v^2)\naux r=sqrt(x^2+v^2)"
# r = 1 is the limit cycle. The smallest seed is there by t = 461, and then nears it as exp(-t/5).
# The cycle attracts, so earlier errors do not count.
case("a weakly unstable focus reaches its limit cycle", FOCUS,
     "x=log:1e-20:1e-9:60 t1=700,800,900,1000,2000", "r", lambda x, t: 1, tolerances=100)
case("a few seeds of that focus reach the limit cycle", FOCUS, "x=1e-20,1e-15,1e-12 t1=800", "r",
     lambda x, t: 1, tolerances=100, compiled=True)


def polar_focus(t, y):
    """In ln r and the angle less t."""
    angle, push = y[1] + t, 0.2 * (1 - math.exp(2 * y[0]))
    return [push * math.sin(angle) ** 2, push * math.sin(angle) * math.cos(angle)]


focus = solution(polar_focus, 450)
case("a weakly unstable focus is on its way out", FOCUS, f"x={SEEDS} t1=250,350,450", "r",
     lambda x, t: exp(focus(t, mp.log(x), 0)[0]), {"x": 0})
case("an oscillator starts next to its unstable steady state",
     "x'=x-y-x*(x^2+y^2)\ny'=x+y-y*(x^2+y^2)\naux r=sqrt(x^2+y^2)", f"x={SEEDS} t1=35,60,100", "r",
     radius, {"x": 0}, compiled=True)
case("a spiral leaves a point that is not the origin",
     "u=x-1\nw=y-2\nx'=100*(u-w-u*(u^2+w^2))\ny'=100*(u+w-w*(u^2+w^2))\nz'=1\n"
     "aux r=sqrt(u^2+w^2)\ninit y=2", f"x={NEAR_1} t1=0.2,1,3", "r",
     lambda x, t: radius(x - 1, 100 * t), {"x": 1})


def ring(x, t):
    """The eigenvalues are -4 and 1/2 +- i sqrt(27)/2."""
    gain = exp(t / 2)
    value = 1 + (x - 1) * (exp(-4 * t) + 2 * gain * cos(sqrt(27) / 2 * t)) / 3
    return Value(value, 1 + (x - 1) * gain, EPS * gain)


case("a ring of three turns unstable", "x'=-(x-1)-27*(z-1)\ny'=x-y\nz'=y-z\ninit y=1,z=1",
     f"x={above(1, 2**-20, 2**-24, 2**-28, 2**-32)} t1=25,30,40", "x", ring)

topic = "rest"
case("a stable activator and inhibitor take long steps",
     "x'=1+x^2*y-2.9*x\ny'=1.9*x-x^2*y\ninit y=1.9",
     f"x={above(1, 0, 1e-9, 1e-6, 1e-3)} t1=1e3,1e6,1e9", "x y", lambda x, t: (1, 1.9),
     options="--max-steps 2000")


def drift(x, t):
    """The response to exp(i t). All else is gone within 1e-7."""
    return Value((exp(1j * t) / (2e9 / (1e9 - mp.j) - 1 - mp.j / 1e10)).imag, 1)


case("a fast stable activator and inhibitor follow a drift", "x'=1e9*(x-2*y)\ny'=1e10*(x-y-sin(t))",
     "x=0,1e-12,1e-6,1 t1=1,2,3", "y", drift, options="--max-steps 200")
# A step that takes both states through 0 looks like an overshoot, so such a passage is followed at
# the fast time scale. At rtol 1e-10 that can take thousands of steps.
case("that drift passes through 0", "x'=1e9*(x-2*y)\ny'=1e10*(x-y-sin(t))",
     "x=0,1e-12,1e-6,1 t1=4,10,30", "y", drift)
case("that drift passes through 0 from rest in few steps", "x'=1e9*(x-2*y)\ny'=1e10*(x-y-sin(t))",
     "x=0 t1=10", "y", drift, options="--max-steps 2000")
# The velocity is at last nothing but the position's rounding errors.
case("a spring comes to rest", "par c=1\nx'=v\nv'=1-x-c*v", "c=lin:0.05:1:200 t1=1e4,1e6", "x",
     lambda c, t: 1, options="--max-steps 5000")
case("a dimerisation runs for ever", "a'=-a^2\nb'=a^2", "a=1e-6,1,1e3 t1=1e3,1e15,1e25", "a b",
     lambda a, t: (a / (1 + a * t), a - a / (1 + a * t)))
# Late on, b = 4e-6 a / total and so a' = -4.8e-4 (a / total)^2.
case("Robertson runs to 1e20", "a'=-0.04*a+1e4*b*c\nb'=0.04*a-1e4*b*c-3e7*b^2\nc'=3e7*b^2",
     "a=0.1,1,10 t1=1e14,1e16,1e18,1e20", "c", lambda a, t: a - a * a / (4.8e-4 * t), compiled=True)

topic = "returns"


def valley(bottom, t0, t):
    """The gain of y' = (t - bottom) y."""
    return exp(((t - bottom) ** 2 - (t0 - bottom) ** 2) / 2)


for bottom in 6, 10, 25:
    case(f"a state returns from exp(-{bottom**2 / 2:g})", f"y'=(t-{bottom})*y",
         f"y=1e-12,1e-6,1,-1,1e6 t1={above(2 * bottom, -0.25, 0, 1)}", "y",
         lambda y, t, bottom=bottom: y * valley(bottom, 0, t))
case("a state returns from below the smallest double", "y'=(t-100)*y",
     "y=1e-6,1,1e6 t1=199.9,200,201", "y", lambda y, t: y * valley(100, 0, t), failure="underflow")
case("a state returns beside a pump that empties",
     "par a=1\ny'=(t-a)*y\nc'=-c/(1e-9+c)\ninit y=1,c=1", "a=lin:0:12:13 t1=10,20,24", "y c",
     lambda a, t: (valley(a, 0, t), 0))
SIZES = "1e-6,1,1e6"
case("a state returns after a switch", "y'=50*sign(t-2)*y", f"y={SIZES} t1=3.9,4,4.5", "y",
     lambda y, t: y * exp(50 * (t - 4)))
case("seasons sink a state and raise it", "y'=-30*sin(t)*y",
     f"y={SIZES} t1=6,12.5,{6 * math.pi},19.5", "y", lambda y, t: y * exp(30 * (cos(t) - 1)))
case("a spiral sinks and returns", "x'=(t-10)*x-y\ny'=(t-10)*y+x", f"x={SIZES} t1=19.5,20,21",
     "x y",
     lambda x, t: [Value(x * valley(10, 0, t) * f(t), x * valley(10, 0, t)) for f in (cos, sin)])
for what, model, ends, gain in [
    (
        "events",
        "y'=-y\nglobal 0 mod(t,1) {y=y*(1+heav(t-30.5)*(exp(2)-1))}",
        "55.5,60,70.5",
        lambda t: exp(2 * mp.floor(t - 30) - t),
    ),
    ("one event", "y'=-y\nglobal 1 t-59 {y=y*exp(60)}", "59.5,60,65", lambda t: exp(60 - t)),
    (
        "a constraint",
        "y'=z\n0=z-(t-30)*y/9\nsolv z=0",
        "58,60,63",
        lambda t: valley(30, 0, t) ** (1 / mpf(9)),
    ),
    (
        "an algebraic rate",
        "y'=z*y\n0=z-(t-30)/6\nsolv z=0",
        "58,60,63",
        lambda t: valley(30, 0, t) ** (1 / mpf(6)),
    ),
    (
        "a sudden rate",
        "y'=(120*exp(2*(t-60))-1)*y",
        "59.95,60,60.1",
        lambda t: exp(60 * exp(2 * (t - 60)) - t),
    ),
]:
    case(f"a state that sank is raised by {what}", model, f"y={SIZES} t1={ends}", "y",
         lambda y, t, gain=gain: y * gain(t))
case("an event scales up a state that sank", "x'=-x\ny'=0\nglobal 1 t-59 {y=x*exp(59)}\ninit y=1",
     f"x={SIZES} t1=59.5,60,1e3", "y", lambda x, t: x)

# These two are solved in the logarithms of the states that sink. Only trial steps reach the cap.
epidemic = solution(
    lambda t, y: [0.02 * (1 - y[0]) - 600 * y[0] * math.exp(min(y[1], 9)), 600 * y[0] - 50],
    12,
    1e-15,
)
case("an epidemic returns from a trough far below atol",
     "s'=0.02*(1-s)-600*s*i\ni'=600*s*i-50*i\ninit i=0.02", "s=0.02,0.03,0.05 t1=6,8,12", "s",
     lambda s, t: epidemic(t, s, math.log(0.02))[0], {"s": 0}, compiled=True)
prey = solution(lambda t, y: [-1, 0.1] * np.expm1(np.minimum(y[::-1], 9)), 200)
case("prey return from a crash", "x'=x*(1-y)\ny'=0.1*y*(x-1)\ninit x=1",
     "y=8,10,12,14 t1=100,130,200", "x y", lambda y, t: [exp(u) for u in prey(t, 0, mp.log(y))],
     {"y": 0})

topic = "positivity"


def pumped(km, c, t):
    """Solves c' = -c / (km + c)."""
    return km * mp.lambertw(c / km * exp((c - t) / km)).real


def drained(h, t):
    return max(sqrt(h) - t / 2, 0) ** 2


def refilled(h, t):
    """With w = 1 - sqrt(h), w exp(-w) falls as exp(-t/2)."""
    w = 1 - sqrt(drained(h, 5))
    return (1 + mp.lambertw(-w * exp(-w - (t - 5) / 2)).real) ** 2


case("a saturated pump with a tiny Michaelis constant", "par km=1e-4\nc'=-c/(km+c)",
     "km=log:1e-4:1e-12:5 c=0.3,1 t1=0.9,1.1,10,1e4", "c", pumped, {"c": 0}, compiled=True)
case("a conversion saturates below 1", "par km=1e-6\np'=(1-p)/(km+1-p)",
     "km=log:1e-4:1e-10:4 p=0,0.7 t1=0.9,1.1,10,1e4", "p",
     lambda km, p, t: 1 - pumped(km, 1 - p, t))
FLIPPED = mp.findroot(lambda x: 2 * (1 - x) * (1e-7 + x) - x * (1 + mpf(1e-7) - x), 1)
case("a zero-order switch flips", "x'=2*(1-x)/(1e-7+1-x)-x/(1e-7+x)",
     "x=0,1e-9,0.5,0.999,1 t1=2,10,1e4", "x", lambda x, t: FLIPPED)
case("a pump empties beside an oscillator", "c'=-c/(1e-9+c)\nx'=v\nv'=-x\ninit x=1",
     "c=1e-6,0.3,1,4 t1=2,10,30", "c x", lambda c, t: (pumped(mpf(1e-9), c, t), Value(cos(t), 1)),
     {"c": 0})
TANKS = "h=1e-6,0.3,1,2"
case("a tank drains and stays empty", "h'=-sqrt(h)", f"{TANKS} t1=1,2,3,1e3", "h", drained,
     {"h": 0}, compiled=True)
case("a tank drains into another", "h'=-sqrt(h)\ng'=sqrt(h)-g^2\nx'=cos(5*t)-x^3",
     f"{TANKS} t1=1,3,30", "h", drained, {"h": 0})
case("a cube root drains", "h'=-h^(1/3)", f"{TANKS} t1=1,3,1e3", "h",
     lambda h, t: max(mp.cbrt(h * h) - 2 * t / 3, 0) ** 1.5, {"h": 0})
case("a tank is filled again", "h'=heav(t-5)-sqrt(h)", f"{TANKS},9 t1=5.5,10,100", "h", refilled)

topic = "inputs"


def arrived(shape, t):
    """The integral of a gamma density."""
    return mp.gammainc(shape, 0, max(t, 0), regularized=True)


def absorbed(mtt, t):
    """The dose that has arrived, less what is still in a."""
    shape, ka = mpf("21.1"), mpf("0.38")
    k = shape / mtt
    held = exp(-ka * t) * (k / (k - ka)) ** shape * arrived(shape, (k - ka) * t)
    return 20 * (arrived(shape, k * t) - held)


TRANSIT = "par n=20.1,mtt=0.37,ka=0.38,dose=20\n!ktr=(n+1)/mtt\n"
RATE = "exp(ln(dose*ktr)+n*ln(ktr*s)-ktr*s-lgamma(n+1))"
MEANS = "mtt=0.05,0.37,2"
case("transit absorption after a lag",
     f"{TRANSIT}s=t-24\na'=if(s>0)then({RATE})else(0)-ka*a\nc'=ka*a", f"{MEANS} t1=31,48,168,1e4",
     "c", lambda mtt, t: absorbed(mtt, t - 24), compiled=True)
case("transit absorption starts from log(0)", f"{TRANSIT}s=t\na'={RATE}-ka*a\nc'=ka*a",
     f"{MEANS} t1=7,24,168,1e4", "c", absorbed, compiled=True)
case("transit doses follow each other", f"{TRANSIT}s=mod(t,24)\na'=if(s>0)then({RATE})else(0)",
     f"{MEANS} t1=47,239,719", "a", lambda mtt, t: 20 * (t + 1) / 24)
case("an alpha-shaped input after a switch", "s=t-100\nq'=heav(s)*s*exp(-s)",
     "t0=-500,0,99,100 t1=103,1e3,1e6", "q", lambda t0, t: arrived(2, t - 100), compiled=True)
case("a short input starts late in a long run", "s=max(t-100,0)\nq'=1e6*s*exp(-1e3*s)",
     "t0=-1e4,0,99,100 t1=101,1e4,1e7", "q", lambda t0, t: 1)
case("an input starts on a clock", "x'=1\ns=max(x-100,0)\nq'=s^2*exp(-s)",
     "x=-500,0,99,100 t1=1e3,1e4,1e6", "q", lambda x, t: 2)
case("an input starts beside a slow decay", "y'=-1e-7*y\nq'=t*exp(-t)", f"y={SIZES} t1=3,1e4,1e7",
     "y q", lambda y, t: (y * exp(-t / 1e7), arrived(2, t)))
case("events start inputs", "par t0d=-1e3\ns=t-t0d\nq'=s*exp(-s)\nglobal 1 mod(t,100)-50 {t0d=t}",
     "t0=0,49,60 t1=153,1000,3000", "q",
     lambda t0, t: sum(arrived(2, t - on) for on in range(50, 3000, 100) if on > t0))
case("doses wash out in between",
     "a'=-50*a+heav(0.5-mod(t,10))\nb'=50*a-40*b\nc'=40*b-30*c\nq'=30*c", "a=0,1e-12,1 t1=9,29,49",
     "q", lambda a, t: a + (t + 1) / 20, options="--max-steps 3000")


def pulse(what, formula, area, clock="t", **more):
    """It has its middle near a and the width w, and is over long before the end."""
    model = f"par a=1,w=1\nc'=1\nz=({clock}-a)/w\nq'={formula}"
    case(f"a {what} pulse comes from rest", model, "a=24,31.7,411 w=1e-3,0.03,0.4 t1=500,1e4", "q",
         lambda a, w, t: area, **more)


pulse("tanh", "(tanh(z)-tanh(z-10))/w", 20, compiled=True)
pulse("logistic", "1/(1+exp(-z))/(1+exp(z-10))/w", 10 / (1 - exp(-10)))
pulse("Gaussian", "exp(-z^2)/w", sqrt(mp.pi), compiled=True)
pulse("clocked", "exp(-z^2)/w", sqrt(mp.pi), clock="c")
pulse("flat-topped", "exp(-z^8)/w", 2 * mp.gamma(mpf(9) / 8))
pulse("sech", "1/cosh(z)^2/w", 2)
pulse("erf", "(erf(z)-erf(z-5))/w", 10)
pulse("rational", "1/(1+z^8)/w", mp.pi / 4 / sin(mp.pi / 8))
pulse("binary", "2^(-z^2)/w", sqrt(mp.pi / mp.log(2)))
case("Hill's functions of the time make a pulse",
     "par a=1\nq'=1/(1+(a/max(t,1))^300)/(1+(t/a/1.05)^300)", "a=5,24,300 t1=400,1000", "q",
     lambda a, t: a * mp.quad(lambda x: 1 / (1 + x**-300) / (1 + (x / mpf("1.05")) ** 300),
                              mp.linspace(0.7, 1.4, 29)))
case("Gaussian pulses repeat", "par w=1\nq'=exp(-((mod(t,24)-8)/w)^2)/w",
     "w=1e-3,0.05,1 t1=24,240", "q", lambda w, t: sqrt(mp.pi) * t / 24)
case("a power of a sine makes pulses", "par n=2\nq'=(sin(pi*t/24)^2)^n", "n=30,1e3,1e5 t1=24,240",
     "q", lambda n, t: t * mp.beta(n + 0.5, 0.5) / mp.pi)
case("daylight is a power of a clipped sine", "par p=24,m=1\nq'=max(sin(2*pi*t/p),0)^m",
     "p=0.3,1,12,24 m=0.244,0.5,1.5 t1=24,72", "q",
     lambda p, m, t: t * mp.beta((m + 1) / 2, 0.5) / (2 * mp.pi), compiled=True)
case("a root begins at a switch", "par a=1,b=1\nq'=if(t/b>a)then(sqrt(t/b-a))else(0)",
     "a=lin:0.1:1.9:7 b=0.7,3,49 t1=100", "q", lambda a, b, t: b * (t / b - a) ** 1.5 / 1.5)
case("a power begins where an algebraic state passes a threshold",
     "par c=1\nx'=1\ny'=max(z-c,0)^1.5\n0=z-1.7*x\nsolv z=0", "c=lin:0.1:1:19 t1=8", "y",
     lambda c, t: (1.7 * t - c) ** 2.5 / 4.25)
case("a power begins where initialisation moves its argument",
     "par c=1\nx'=cos(t)\ny'=max(z-c,0)^1.5\n0=z+z^3-sin(t)-x^3\nsolv z=0",
     "c=lin:0.1:0.9:17 t1=3.1", "y",
     lambda c, t: mp.quad(lambda u: abs(sin(u) - c) ** 1.5, [mp.asin(c), mp.pi - mp.asin(c)]))
case("a root begins to feed a tiny state", "par T=1\nx'=sqrt(max(t-T,0))\n0=z-1.1*x\nsolv z=0",
     "x=0,1e-40,1e-20 T=lin:1:5:7 t1=8", "z", lambda x, on, t: 1.1 * (t - on) ** 1.5 / 1.5)
case("a comparison meets NaN in a maximum", "par a=1\nx'=1\nq=if(sqrt(a-t)<1)then(t)else(0)",
     "a=3,10,50 t1=2.5,20", "max(q)", lambda a, t: t * (t > a - 1), failure="not_finite",
     fails=lambda a, t: t > a, options="--columns 'max(q)'")
case("a comparison meets NaN", "par a=1\nq'=if(sqrt(a-t)<1)then(1)else(0)", "a=3,10,50 t1=2.5,20",
     "q", lambda a, t: max(t - a + 1, 0), failure="not_finite", fails=lambda a, t: t > a,
     compiled=True)
case("a comparison meets NaN where it is not read",
     "par a=1\nq'=if(t<a)then(if(sqrt(a-t)<1)then(1)else(0))else(0)", "a=3,7.7,10 t1=11,20", "q",
     lambda a, t: 1)

topic = "events"


def ticks(period, t0, t):
    """How many multiples of the period lie in [t0, t], whatever the rounding of t0."""
    return exactly(mp.floor(t / period) - mp.ceil(t0 / period - 1e-9) + 1)


case("a periodic dose fires once in each period", "a'=0\nglobal 0 mod(t,0.1) {a=a+1}",
     "t0=0,0.3,0.7,1.1,1.15 t1=1.25,3.01,10.05", "a", lambda t0, t: ticks(0.1, t0, t),
     compiled=True)
case("periods of any length fire once", "par p=1\na'=0\nglobal 0 mod(t,p) {a=a+1}",
     "p=0.1,0.3,0.7,0.01,0.007,1 t1=0.9995,10.0005,21.0005", "a", lambda p, t: ticks(p, 0, t))
case("a period is spelt out and shifted",
     "a'=0\nb'=0\nc'=0\nglobal 0 t-0.1*flr(t/0.1) {a=a+1}\n"
     "global 0 mod(t-0.03,0.1) {b=b+1}\nglobal -1 mod(t/0.1,1) {c=c+1}",
     "t0=0,0.01,0.27 t1=1.01,10.05,30.09", "a b c",
     lambda t0, t: (ticks(0.1, t0, t), ticks(0.1, t0 - 0.03, t - 0.03), ticks(0.1, t0 + 1e-6, t)))
case("a counter does not stop its state", "x'=1\nn'=0\nglobal 1 x-1 {n=n+1}",
     "x=-2,0,0.999999,2 t1=0.5,5,1e6", "x n", lambda x, t: (x + t, exactly(x < 1 < x + t)))


def division(what, actions, **more):
    """a / v falls through 0.2 at t = 4, and goes on falling."""
    model = "par r=0.4\ninit a=1,v=1\na'=-0.3*a\nv'=0.1*v\nn'=0\n"
    model += f"global -1 a/v-0.2 {{{actions};n=n+1}}"
    case(what, model, "r=lin:0.3:0.7:41 t1=5,20", "n v",
         lambda r, t: (exactly(1), r * exp(t / 10)), **more)


division("a division keeps its concentration", "a=a*r;v=v*r", compiled=True)
division("a division sets its concentration to the threshold", "v=v*r;a=0.2*v")
case("a transfer keeps the sum that it waits for",
     "par r=0.4\na'=1\nb'=0.3\nn'=0\nglobal 1 a+b-1.7 {b=b+r*a;a=a*(1-r);n=n+1}",
     "r=lin:0.1:0.9:41 t1=2,20", "n", lambda r, t: exactly(1))
case("two alarms are a rounding error apart",
     "par due=0.3\nn'=0\nglobal 1 t-due {due=if(n<2)then(due*(1+4e-16))else(99);n=n+1}",
     "due=lin:0.1:0.9:9 t1=1,20", "n", lambda due, t: exactly(3))


def ball(what, gravity, floor, grid, **more):
    """Each flight is e times as long as the last. Once they are over, the run must fail."""

    def is_at_rest(e, h, t):
        return t > sqrt(2 * (h - floor) / gravity) * (1 + e) / (1 - e)

    def height(e, h, t):
        if is_at_rest(e, h, t):
            return floor
        summit, half = 0, sqrt(2 * (h - floor) / gravity)
        while t > summit + half:
            summit, half = summit + half + e * half, e * half
        return Value(floor + gravity / 2 * (half**2 - (t - summit) ** 2), h)

    model = f"par e=0.5\nh'=v\nv'=-{gravity}\nglobal -1 h{f'-{floor}' if floor else ''} {{v=-e*v}}"
    case(what, model, grid, "h", height, failure="chattering", fails=is_at_rest, **more)


ball("a ball does not fall through the floor", 9.8, 0, "e=0.1,0.5,0.9 h=1,3 t1=0.5,2,20",
     compiled=True)
ball("a ball comes to rest on a raised floor", 9.8, 2, "e=0,0.01,0.3,0.9 h=2.001,3,10 t1=0.6,3,20")
ball("a ball bounces while it can", 2, 0, "e=0.5,0.8 h=0.7,1,3 t1=1.5,2.25,2.9")

topic = "singularities"


def rate(u):
    return -u / mp.expm1(-u) if u else 1


def integral(f, start, t, *corners):
    return mp.quad(f, sorted([start, start + t, *(c for c in corners if start < c < start + t)]))


case("a rate of the form u/(exp(u)-1) starts at u=0", "v'=1\nm'=0.1*(v+40)/(1-exp(-(v+40)/10))",
     f"v={above(-40, 0, 1e-12, -1e-6, -5)} t1=1e-3,5,10", "m",
     lambda v, t: integral(lambda u: rate(u / 10), v + 40, t), compiled=True)
case("a 0/0 guarded by heav is crossed",
     "v'=1\nm'=heav(abs(v)-1e-5)*v/(1-exp(-v))+heav(1e-5-abs(v))", "v=-1,-0.3,-1e-6,0 t1=1,2,7",
     "m", lambda v, t: integral(lambda u: rate(u) if abs(u) > 1e-5 else 1, v, t, -1e-5, 1e-5),
     compiled=True)
case("a sign written as x/abs(x) is crossed", "x'=1\ny'=(x-1)/abs(x-1)", "x=-1,0,0.3,1 t1=1,3,100",
     "y", lambda x, t: Value(abs(x + t - 1) - abs(x - 1), t), compiled=True)
case("a removable pole is crossed", "x'=1\ny'=(x^2-1)/(x-1)", "x=-0.7,0,0.3,0.999 t1=1.5,3,100",
     "y", lambda x, t: (x + 1) * t + t * t / 2, options="--max-steps 5000")


def quotient(formula, zero):
    """The formula is read with exact decimals, and just beside the double that v is."""
    code = re.sub(r"[\d.]+", lambda number: f"mpf('{number[0]}')", formula)
    names = vars(mp) | {"a": 7, "b": 7, "k": 26}
    grid = f"v={above(zero, 0, 1e-13, -1e-9, 1e-5, -0.02, 0.5)} t1=1,1e3"
    model = f"par a=7,b=7,k=26\nv'=0\nm'={formula}"
    case(formula, model, grid, "m", lambda v, t: t * eval(code, names | {"v": v + 1e-25}))


quotient("0.32*(v+47.13)/(1-exp(-0.1*(v+47.13)))", -47.13)
quotient("(2.5-0.1*v)/(exp(2.5-0.1*v)-1)", 25)
quotient("(25-v)/(10*(exp((25-v)/10)-1))", 25)
quotient("(0.1*v+4)/(1-exp(-(v+40)/10))", -40)
quotient("2.837*(exp(0.04*(v+77))-1)/((v+77)*exp(0.04*(v+35)))", -77)
quotient("3*v*(2-5*exp(-2*v/k))/(1-exp(-2*v/k))", 0)
quotient("(2*v-5*v*exp(-v))/(1-exp(-v))", 0)
quotient("(v-a)/(2-2*exp(-(v-b)/k))", 7)
quotient("(a-v)*(k/(exp((v-a)/k)-1))", 7)
quotient("v/(exp(v)-exp(-v))", 0)
quotient("sin(3*v)/v", 0)
quotient("v/(-1+exp(v/k))+1", 0)
quotient("log(1+v)/v", 0)
quotient("v/(1-1/exp(v))", 0)
case("signs are written as quotients", "v'=0\nm'=v/sqrt(v^2)+abs(v)/v",
     "v=0,1e-13,-1e-9,0.5 t1=1,1e3", "m", lambda v, t: 2 * mp.sign(v) * t)


def axon(t, y):
    v, m, h, n = y
    rates = [
        (float(rate((v + 40) / 10)), 4 * math.exp(-(v + 65) / 18), m),
        (0.07 * math.exp(-(v + 65) / 20), 1 / (1 + math.exp(-(v + 35) / 10)), h),
        (0.1 * float(rate((v + 55) / 10)), 0.125 * math.exp(-(v + 65) / 80), n),
    ]
    current = 10 - 120 * m**3 * h * (v - 50) - 36 * n**4 * (v + 77) - 0.3 * (v + 54.387)
    return [current, *(up * (1 - gate) - down * gate for up, down, gate in rates)]


neuron = solution(axon, 10)
case("a neuron starts where its rates are 0/0",
     (Path(__file__).parents[1] / "examples/neuron.ode").read_text(),
     "v=-40,-40.000001,-55,-54.999999999 t1=0.1,5,10", "v",
     lambda v, t: neuron(t, v, 0.0529, 0.5961, 0.3177)[0], {"v": 0})

topic = "sensitivities"


def by_start(what, model, grid, right, seeds=None, options="", column="y", **more):
    columns = " ".join(f"d({name})/d(y(0))" for name in column.split())
    case(what, model, grid, columns, right, seeds, f"--sensitivity y {options}", **more)


def by_a(what, model, grid, right, options="", **more):
    case(what, model, grid, "d(y)/d(a)", right, options=f"--sensitivity a {options}", **more)


def sunk(what, model, bottom, starts=(0, 0.25, 1), **more):
    grid = f"t0={above(0, *starts)} t1={above(2 * bottom, -0.25, 0, 0.5)}"
    by_start(f"a sensitivity sinks and returns {what}", model, grid,
             lambda t0, t: valley(bottom, t0, t), **more)


sunk("while its state is 0", "y'=(t-30)*y", 30, tolerances=LONG)
sunk("while its state rests at 1", "y'=(t-12)*(y-1)\ninit y=1", 12)
sunk("while its state soars", "y'=(t-10)*y+1", 10)
sunk("through a constraint", "y'=1e-9*z\n0=z-1e9*(t-12)*y\nsolv z=0", 12)
sunk("from below the smallest double", "y'=(t-50)*y", 50, failure="underflow")
sunk("from there beside a moving state", "y'=(t-50)*y\nz'=cos(9*t)", 50, failure="underflow")
by_start("a sensitivity sinks and returns backward in time", "y'=(t-30)*y",
         "t0=60,59.75,59 t1=0.25,0,-0.5", lambda t0, t: valley(30, t0, t), tolerances=LONG)
by_start("a sudden rate raises a sensitivity", "y'=(120*exp(2*(t-60))-1)*y",
         "t0=0,1,10 t1=59.95,60,60.1", lambda t0, t: exp(60 * exp(2 * (t - 60)) - t + t0))
by_start("a switch raises a sensitivity", "y'=if(t<1)then(-100)else(100)*y",
         "t0=0,0.1,0.5 t1=1.9,2,2.2", lambda t0, t: exp(100 * (t + t0 - 2)))
by_start("one of two modes of a sensitivity returns", "y'=-30*y+(t+18)*v\nv'=(t+18)*y-30*v",
         "t0=0,0.25,1 t1=23.75,24,24.5", lambda t0, t: valley(12, t0, t) / 2)
by_start("events raise a sensitivity", "y'=-y\nglobal 0 mod(t,1) {y=y*(1+heav(t-40.5)*(exp(2)-1))}",
         "t0=0,0.5,5 t1=75.5,80.5,90.5", lambda t0, t: exp(2 * mp.floor(t - 40) - t + t0))
by_a("a sensitivity spirals down and up",
     "par a=0\ny'=(t-12)*y-2*v\nv'=2*y+(t-12)*v\nz'=a\ninit y=a", "t0=0,0.25,1 t1=23.75,24,24.5",
     lambda t0, t: Value(valley(12, t0, t) * cos(2 * (t - t0)), valley(12, t0, t)))
by_a("a sensitivity that sank is scaled up", "par a=0\nx'=-x\ny'=exp(60)*x*heav(t-60)\ninit x=a",
     "t0=0,1,10 t1=61,100,1e3", lambda t0, t: exp(t0) * (1 - exp(60 - t)))

FEED, FED = "par a=0,c=1e-15\n", "c=1e-20,1e-15,1e-12 t1=0.8,1,1.3"
by_a("a sensitivity grows from a trickle", f"{FEED}y'=40*y+c*a\nz'=a", FED,
     lambda c, t: c * mp.expm1(40 * t) / 40)
by_a("a constraint carries a sensitivity's growth", f"{FEED}y'=z\n0=z-40*y-c*a\nsolv z=0\nq'=a",
     FED, lambda c, t: c * mp.expm1(40 * t) / 40)


def whirled(c, t):
    both = c * mp.expm1((40 + 300j) * t) / (40 + 300j)
    return Value(both.real, abs(both))


by_a("a sensitivity spirals out from a trickle", f"{FEED}y'=40*y-300*v+c*a\nv'=300*y+40*v\nz'=a",
     FED, whirled, tolerances=LONG)
LATE = "c=1e-25,1e-20,1e-15 t1=45,52,60"
by_a("a sensitivity grows long after it was fed", f"{FEED}y'=a*c*heav(1-t)+heav(t-2)*y", LATE,
     lambda c, t: c * exp(t - 2))
by_a("an event seeds a sensitivity", f"{FEED}y'=y\nglobal 1 t-2 {{y=y+a*c}}", LATE,
     lambda c, t: c * exp(t - 2))

FEW = "--max-steps 2000"
by_start("a sensitivity decays in few steps", "y'=-y", "y=0,1e-12,1 t1=10,1e3,1e9",
         lambda y, t: exp(-t), options=FEW)
by_a("a spring's sensitivity settles in few steps", "par a=1\ny'=v\nv'=a-y-0.1*v",
     f"y={above(1, 0, 1e-9, 1e-3)} t1=1e3,1e6", lambda y, t: 1, FEW)
by_a("an activator's sensitivity settles in few steps",
     "par a=1.7\nx'=1-(a+1)*x+x*x*y\ny'=a*x-x*x*y\ninit y=1.7",
     f"x={above(1, 0, 1e-9, 1e-3)} t1=1e3,1e6", lambda x, t: 1, FEW)
by_a("a sensitivity washes out between doses", "par a=1\ny'=-y\nglobal 0 mod(t,100) {y=y+a}",
     "a=1e-9,0.5,1 t1=103,550,1001", lambda a, t: exp(-mp.fmod(t, 100)), FEW)
# The volume cancels, but for the rounding errors of the rates' sums, which are divided by it.
case("a tiny divisor leaves no sensitivity",
     "par v=1.3e-15\nr=v*3*a*b\na'=-r/v\nb'=(v*0.7*c-r)/v\nc'=(r-v*0.7*c)/v\ninit a=1,b=2",
     "v=1.3e-15,7e-12,1e-6 t1=1,10,100", "d(c)/d(v)", lambda v, t: Value(0, 0, 1e-14 / v),
     options="--sensitivity v --max-steps 1000")

topic = "bursts"


def relaxation(force):
    def f(t, y):
        return [y[1], ((1 - y[0] ** 2) * y[1] - y[0] + force * math.sin(3 * t)) * 1e6]

    return solution(f, 3.1, method="LSODA")


def differenced(g):
    """The derivative by y(0), of fourth order. The noise is its distance from that with twice the
    step, and 1e-8 of it for the errors of the runs."""

    def central(y, h, *rest):
        return (np.array(g(y + h, *rest), float) - np.array(g(y - h, *rest), float)) / (2 * h)

    def derivative(y, *rest):
        fine, middle, coarse = (central(y, h, *rest) for h in (5e-4, 1e-3, 2e-3))
        best, other = (4 * fine - middle) / 3, (4 * middle - coarse) / 3
        return [
            Value(a, abs(a), (abs(a - b) + 1e-8 * abs(a)) / 100)
            for a, b in zip(best, other, strict=True)
        ]

    return derivative


def crossings(y, end):
    """The times at which the free oscillator passes 0: down, up, down."""

    def height(t):
        return free(t, y, 0)[0]

    grid = itertools.pairwise(np.linspace(0, float(end), 30))
    return [brentq(height, a, b, xtol=1e-15) for a, b in grid if height(a) * height(b) < 0]


def tally(y, t):
    """The time spent above 0, plus the time of each fall through it."""
    times = crossings(y, t)
    spells = zip([0, *times[1::2]], [*times[::2], t], strict=False)
    return [sum(end - start for start, end in spells) + sum(times[::2]), free(t, y, 0)[0]]


# Van der Pol's oscillator jumps near t = 0.8, 1.6 and 2.4. An error shifts its phase, so the
# end time counts as a seed.
free, forced = relaxation(0), relaxation(0.3)
RELAXATION = "y'=v\nv'=((1-y^2)*v-y)*1e6"
CYCLE, PHASE = "y=1.9,2,2.1 t1=0.5,1.2,2,3", {"t1": 0}
by_start("a sensitivity is right after bursts", RELAXATION, CYCLE,
         differenced(lambda y, t: free(t, y, 0)), PHASE, column="y v")
by_start("a stop comes in a burst", RELAXATION, "y=1.9,2,2.1 t1=2,3",
         differenced(lambda y, t: crossings(y, t)[1:2]), options="--stop '(t>1)&(y>0)'", column="t")
by_start("a switch and an event come in bursts", f"{RELAXATION}\nn'=heav(y)\nglobal -1 y {{n=n+t}}",
         CYCLE, differenced(tally), PHASE, column="n y")
by_start("a constraint carries the bursts", "y'=v\nv'=z*1e6\n0=z-(1-y^2)*v+y\nsolv z=0\nn'=heav(y)",
         CYCLE, differenced(lambda y, t: free(t, y, 0)[:1]), PHASE)
by_start("bursts are forced", "y'=v\nv'=((1-y^2)*v-y+0.3*sin(3*t))*1e6", CYCLE,
         differenced(lambda y, t: forced(t, y, 0)[:1]), PHASE)
