import ast
from pathlib import Path

import pytest

SOURCE = Path(__file__).parent.parent / "cs_desk"


def is_condition(node):
    match node:
        case ast.Compare() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.Call(func=ast.Name(id="bool" | "any" | "all" | "isinstance")):
            return True
        case ast.BoolOp(values=values):
            return any(map(is_condition, values))
    return False


def multiplies_by_a_condition(node):
    """Only where the syntax shows it: a plain name may be a count, as in `"0" * places`."""
    match node:
        case ast.BinOp(op=ast.Mult()):
            return is_condition(node.left) or is_condition(node.right)
        case ast.AugAssign(op=ast.Mult()):
            return is_condition(node.value)
    return False


@pytest.mark.parametrize(
    ("code", "found"),
    [('"s" * (n != 1)', True), ("text *= bool(rows)", True), ('"0" * (places or 2)', False)],
)
def test_a_condition_is_told_from_a_count(code, found):
    assert any(map(multiplies_by_a_condition, ast.walk(ast.parse(code)))) == found


def test_nothing_is_multiplied_by_a_condition():
    found = [
        f"{path.relative_to(SOURCE)}:{node.lineno}"
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if multiplies_by_a_condition(node)
    ]
    assert not found, "Write a conditional."
