"""What is laid out on the page and not written in a line: tables of cases, evaluation bars and lone braces."""

from explorer.core import limits
from explorer.core.formulas.syntax.characters import Source
from explorer.core.formulas.syntax.tokens import COMPARISONS, OPERAND_ENDS, Token, call_tokens, scan

Row = tuple[list[Token], list[Token]]  # a value, and the test for it, which is empty for "otherwise"


def tokens_of(source: Source) -> list[Token]:
    """The tokens of a text, with its layout written in a line."""
    tokens = scan(source)
    if not any(
        t.kind in ("|", "_", "~", "begin", "stop", "blank", "@") or t.text.lower() == "piecewise" for t in tokens
    ):
        return tokens
    tokens = _delimiters(tokens)
    called = {i - 1 for i, t in enumerate(tokens) if t.kind == "open"}
    starts = [i for i, t in enumerate(tokens) if t.kind == "begin" or (t.text.lower() == "piecewise" and i in called)]
    if len(starts) > limits.DERIVATIVE_NOTATIONS:
        raise source.error(0, f"there may be at most {limits.DERIVATIVE_NOTATIONS} tables of cases.")
    for i in reversed(starts):
        (_table if tokens[i].kind == "begin" else _piecewise)(source, tokens, i)
    return _bars(_logic(tokens))


def _closing(tokens: list[Token]) -> dict[int, int]:
    """For each opening bracket its closing one, whether or not they match. `pair` refuses those that do not."""
    partners, opened = {}, []
    for i, token in enumerate(tokens):
        if token.kind == "open":
            opened.append(i)
        elif token.kind == "close" and opened:
            partners[opened.pop()] = i
    return partners


def _cut(tokens: list[Token], kind: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.kind == "open") - (token.kind == "close")
        if depth == 0 and token.kind == kind:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _delimiters(tokens: list[Token]) -> list[Token]:
    r"""\left. … \right| is a bracket and a bar, and \left\{ … \right. is a table."""
    result: list[Token] = []
    opened: list[Token] = []
    for token in tokens:
        if token.kind == "open" or (token.kind, token.text) == ("blank", "left"):
            opened.append(token)
        elif token.kind in ("close", "blank") and opened:
            opener = opened.pop()
            if token.kind == "blank":
                opener.kind, token.kind = "begin", "stop"
            elif opener.kind == "blank" and token.text == "abs":
                opener.kind, opener.text = "open", "("
                result.append(token.like("close", ")"))
                token = token.like("|")
        elif token.kind == "blank":  # Word's ┤ before a bar, or its ├ alone
            continue
        elif (token.kind, token.text) == ("close", "abs"):
            token = token.like("|")
        result.append(token)
    return [token for token in result if token.kind != "blank"]


def _table(source: Source, tokens: list[Token], start: int) -> None:
    """Rows with a test are a function by cases. Others are equations, which need no table."""
    stop = next((i for i in range(start, len(tokens)) if tokens[i].kind == "stop"), None)
    if stop is None:
        raise source.error(tokens[start].start, "this table of cases is never closed.")
    inner = tokens[start + 1 : stop]
    if (
        inner
        and inner[0].kind == "open"
        and _closing(inner).get(0) == len(inner) - 1
        and len(_cut(inner[1:-1], "@")) > 1
    ):
        inner = [token.like(";") if token.kind == "@" else token for token in inner[1:-1]]  # Word's rows
    cells = [[_trimmed(cell) for cell in _cut(row, "&")] for row in _cut(inner, ";") if row]
    if not any(row[1:] for row in cells):
        tokens[start : stop + 1] = inner
    elif all(len(row) == 2 and row[0] and len(_cut(row[0], "=")) == 1 for row in cells):
        tokens[start : stop + 1] = _where(tokens[start], tokens[stop], [(row[0], row[1]) for row in cells])
    else:
        raise source.error(tokens[start].start, "each row of cases needs a value, then &, then a test or otherwise.")


def _trimmed(cell: list[Token]) -> list[Token]:
    while cell and cell[0].text in ("if", "for", "when", "otherwise", "else", "elsewhere", "True", ","):
        cell = cell[1:]
    return cell[:-1] if cell and cell[-1].kind in (",", ".") else cell


def _piecewise(source: Source, tokens: list[Token], start: int) -> None:
    """SymPy's Piecewise((a, test), …) and Mathematica's Piecewise[{{a, test}, …}, b], where b is 0 if left out."""
    head, stop = tokens[start], _closing(tokens).get(start + 1, start)
    pairs, default = _cut(tokens[start + 2 : stop], ","), []
    if stop > start and tokens[start + 1].text == "[" and len(pairs) <= 2:
        pairs, default = _cut(pairs[0][1:-1], ","), pairs[1] if pairs[1:] else [head.like("number", "0")]
    cells = [_cut(item[1:-1], ",") for item in pairs]
    if head.prefix in ("np", "numpy") or any(len(row) != 2 or not row[0] for row in cells):
        raise source.error(head.start, "write cases as where(x < 0, a, b), or as Piecewise((a, x < 0), (b, True)).")
    rows = [(value, _trimmed(test)) for value, test in cells] + [(default, [])] * bool(default)
    tokens[start : stop + 1] = _where(head, tokens[stop], rows)


def _where(first: Token, last: Token, rows: list[Row]) -> list[Token]:
    """Where no test holds there is no value. The last one includes its ends, so that x < 0 and x > 0 leave no gap."""
    result: list[Token] = []
    for value, test in reversed(rows):
        spelt = {"=": "=="} | ({} if result else {"<": "<=", ">": ">="})
        test = [token.like(spelt[token.kind]) if token.kind in spelt else token for token in test]
        result = call_tokens(first, last, "where", test, value, *[result] * bool(result)) if test else value
    return [first.like("open", "("), *result, last.like("close", ")")]


def _logic(tokens: list[Token]) -> list[Token]:
    """Between tests, | is "or", and ~ before one is "not". Elsewhere they are a bar and LaTeX's space."""
    partners = _closing(tokens)
    tests: dict[int, int] = {}
    for start, stop in partners.items():  # inner brackets come first
        inside, i = [], start + 1
        while i < stop:
            inside.append(tokens[i].kind in COMPARISONS or "test" * (i in tests) or tokens[i].kind in ("&", "|", "~"))
            i = partners.get(i, i) + 1
        if True in inside and any(t.kind in COMPARISONS for t in tokens[start:stop]):
            tests[start] = stop
    ends, result, gap = set(tests.values()), list[Token](), ""
    for i, token in enumerate(tokens):
        before = result[-1].kind if result else "start"
        after = tokens[i + 1 : i + 3]
        if token.kind == "~" and not (i + 1 in tests and before not in OPERAND_ENDS):
            gap = " "
            continue
        doubled = [t.kind for t in after[:1]] == ["|"] and not after[0].gap
        if token.kind == "|" and before == "or":
            continue
        if token.kind == "|" and before in OPERAND_ENDS:
            following = i + 1 + doubled
            spaced = doubled and token.gap and after[1:] and after[1].gap
            token.kind = "or" if spaced or (i - 1 in ends and following in tests) else "|"
        token.gap, gap = token.gap or gap, ""
        result.append(token)
    return result


def _bars(tokens: list[Token]) -> list[Token]:
    """|_{x = a} becomes the token "at", whose text is the variable, and then (a)."""
    for i in reversed(range(len(tokens) - 5)):
        if [t.kind for t in tokens[i : i + 5]] == ["|", "_", "open", "name", "="]:
            tokens[i : i + 5] = [tokens[i].like("at", tokens[i + 3].text), tokens[i + 2]]
    return tokens
