"""Formulas in Python's syntax, and their translation to .ode text, MathML and NumPy."""

import ast
import re

import numpy as np

NUMPY = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tanh", "exp", "sqrt", "abs", "floor")},
    **{"min": np.minimum, "max": np.maximum, "mod": np.mod, "sign": np.sign, "where": np.where},
    "heav": lambda x: np.heaviside(x, 1),
}
OPERATORS = {
    ast.Add: ("+", "plus"),
    ast.Sub: ("-", "minus"),
    ast.Mult: ("*", "times"),
    ast.Div: ("/", "divide"),
    ast.Pow: ("^", "power"),
    ast.BitAnd: ("&", "and"),
    ast.BitOr: ("|", "or"),
    ast.Lt: ("<", "lt"),
    ast.Gt: (">", "gt"),
    ast.GtE: (">=", "geq"),
}
NOT_IN_MATHML = {
    "heav": "where(({0})>=0,1,0)",
    "sign": "where(({0})>0,1,where(({0})<0,-1,0))",
    "mod": "({0})-({1})*floor(({0})/({1}))",
    "sqrt": "({0})**0.5",
}
TIME = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'
NAME = re.compile(r"\b[A-Za-z]\w*")


def names_in(formula):
    return set(NAME.findall(formula))


def substituted(formula, replacements):
    return NAME.sub(lambda found: replacements.get(found[0], found[0]), formula)


def as_ode(formula):
    def operand(node):
        return f"({text(node)})" if not isinstance(node, ast.Name | ast.Constant) else text(node)

    def text(node):
        match node:
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return operand(left) + OPERATORS[type(op)][0] + operand(right)
            case ast.UnaryOp(ast.USub(), inner):
                return "-" + operand(inner)
            case ast.Call(ast.Name("where"), arguments):
                return "if({})then({})else({})".format(*map(text, arguments))
            case ast.Call(ast.Name(function), arguments):
                return f"{function}({','.join(map(text, arguments))})"
        return ast.unparse(node)

    return text(ast.parse(formula, mode="eval").body)


def as_mathml(formula):
    def applied(operator, *arguments):
        return f"<apply><{operator}/>{''.join(map(text, arguments))}</apply>"

    def text(node):
        match node:
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return applied(OPERATORS[type(op)][1], left, right)
            case ast.UnaryOp(ast.USub(), inner):
                return applied("minus", inner)
            case ast.Call(ast.Name("where"), [condition, then, otherwise]):
                piece = f"<piece>{text(then)}{text(condition)}</piece>"
                return f"<piecewise>{piece}<otherwise>{text(otherwise)}</otherwise></piecewise>"
            case ast.Call(ast.Name(function), arguments) if function in NOT_IN_MATHML:
                spelt_out = NOT_IN_MATHML[function].format(*map(ast.unparse, arguments))
                return text(ast.parse(spelt_out, mode="eval").body)
            case ast.Call(ast.Name(function), arguments):
                return applied(function, *arguments)
            case ast.Name(name):
                return TIME if name == "t" else f"<ci>{name}</ci>"
        return f"<cn>{node.value}</cn>"

    body = text(ast.parse(formula, mode="eval").body)
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{body}</math>'


def evaluated(formula, values):
    return eval(formula, NUMPY | values)
