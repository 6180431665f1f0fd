"""PTX's floating-point arithmetic, comparisons and conversions as C.

An approximate instruction gives the rounded exact value, which lies within its stated error.
"""

from functools import reduce

from ptx_operands import assign, name, value

INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
CALLS = {"abs": "fabs", "sqrt": "sqrt", "fma": "fma", "mad": "fma", "ex2": "exp2", "lg2": "log2"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
COMPARISONS |= {"lo": "<", "ls": "<=", "hi": ">", "hs": ">="}
TO_INTEGER = {"rni": "rint", "rzi": "trunc", "rmi": "floor", "rpi": "ceil"}
DIRECTED = {"rz": "FE_TOWARDZERO", "rm": "FE_DOWNWARD", "rp": "FE_UPWARD"}


def flushed(number, flags, kind):
    return f"flushed_f32({number})" if "ftz" in flags and kind == "f32" else number


def finish(target, number, flags, kind):
    number = flushed(number, flags, kind)
    return assign(target, f"in_unit_interval({number})" if "sat" in flags else number, kind)


def directed(statement, flags, operands):
    """Pinning the registers keeps the compiler from moving the arithmetic out of the mode."""
    for mode in flags & DIRECTED.keys():
        pins = "".join(f"PIN({name(word)});" for word in operands if word[0] == "%")
        return f"fesetround({DIRECTED[mode]}); {pins} {statement} {pins} fesetround(FE_TONEAREST);"
    return statement


def compare(test, flags, kind, operands):
    a, b = (flushed(value(word, kind), flags, kind) for word in operands)
    if test in ("num", "nan"):
        return f"{'!' * (test == 'num')}isunordered({a}, {b})"
    plain = f"{a} {COMPARISONS[test[:2]]} {b}"
    if kind[0] != "f":
        return plain
    return f"isunordered({a}, {b}) || {plain}" if test[2:] else f"!isunordered({a}, {b}) && {plain}"


def convert(flags, to, source, target, operand):
    number = flushed(value(operand, source), flags, source)
    for rounding in flags & TO_INTEGER.keys():
        number = f"{TO_INTEGER[rounding]}({number})"
    if to[0] == "f":
        return finish(target, number, flags, to)
    clamps = source[0] == "f" or "sat" in flags
    return assign(target, f"saturated_{to}({number})" if clamps else number, to)


def expression(op, flags, kind, args):
    if op in ("rcp", "rsqrt"):
        divisor = "{}" if op == "rcp" else "sqrt({})"
        if kind == "f64" and "ftz" in flags:
            # These give only the upper word, and the code that follows must make up the rest.
            return f"upper_word(flushed_f64(1 / {divisor.format(f'flushed_f64({args[0]})')}))"
        return f"1 / {divisor.format(args[0])}"
    if op == "div" and "approx" in flags:
        return f"approximate_quotient({args[0]}, {args[1]})"
    if op in ("min", "max"):
        return reduce(lambda a, b: f"{op}imum({a}, {b}, {int('NaN' in flags)})", args)
    if op == "copysign":
        return f"copysign({args[1]}, {args[0]})"
    if op in CALLS:
        return f"{CALLS[op]}{'f' * (kind == 'f32')}({', '.join(args)})"
    return f"-{args[0]}" if op == "neg" else f" {INFIX[op]} ".join(args)


def floating(op, flags, kind, target, sources):
    args = [flushed(value(word, kind), flags, kind) for word in sources]
    return finish(target, expression(op, flags, kind, args), flags, kind)
