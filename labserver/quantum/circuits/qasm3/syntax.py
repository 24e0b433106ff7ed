"""OpenQASM 3 -> its syntax tree, with the line of any error."""

import re
from typing import Any

from antlr4 import CommonTokenStream, InputStream, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError, QASMNodeVisitor, qasm3Lexer, qasm3Parser

from labserver.quantum.circuits.from_qiskit import UnplayableError


def syntax_tree(program: str) -> ast.Program:
    """As openqasm3.parse, which is ten times slower, and prints its errors without raising them."""
    lexer = qasm3Lexer(InputStream(program))
    parser = qasm3Parser(CommonTokenStream(lexer))
    for each in (lexer, parser):
        each.removeErrorListeners()
        each.addErrorListener(_Refuser())
    parser._interp.predictionMode = PredictionMode.SLL
    try:
        return QASMNodeVisitor().visitProgram(parser.program())
    except QASM3ParsingError as error:
        found = re.match(r"L([0-9]+):C[0-9]+: (.*)", str(error), re.S)
        raise UnplayableError(*((found[2], int(found[1])) if found else (str(error), 1))) from error
    except RecursionError as error:
        raise UnplayableError(
            "this expression is too long", parser.getCurrentToken().line
        ) from error


class _Refuser(ErrorListener):  # type: ignore[misc]
    def syntaxError(  # noqa: N802
        self, _: Any, token: Any, line: int, column: int, message: str, *more: Any
    ) -> None:
        reason = f"unexpected {token.text!a:.60}" if token else message[:200]
        raise UnplayableError(reason, line)
