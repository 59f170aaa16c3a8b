"""The lists of dated values in a JSON or XML document of any layout."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from .forms import DATE

Row = dict[str, str]
TIME_KEYS = ("year", "water_year", "date", "datetime", "time", "timestamp")  # whose values may be numbers


class DatedList(NamedTuple):
    """The keys that lead to a list, and its rows."""

    place: str
    rows: list[Row]


def flat(node: Any, name: str = "") -> Row:
    """Return a row's cells. Those of an inner object are named by both keys, and a list is joined by commas."""
    if isinstance(node, dict):
        return {key: text for own, inner in node.items() for key, text in flat(inner, f"{name} {own}".strip()).items()}
    if isinstance(node, list):
        return {name: ",".join(map(str, node))}
    return {name: "" if node is None else str(node)}


def _is_date(value: Any) -> bool:
    return isinstance(value, str) and bool(DATE.match(value))


def _is_dated(item: Any) -> bool:
    """Return whether an item is a row with a date or a year, and not a series with rows of its own."""
    if isinstance(item, list):
        return any(map(_is_date, item)) and not all(map(_is_date, item))
    if not isinstance(item, dict) or any(isinstance(v, list) and v and _is_dated(v[0]) for v in item.values()):
        return False
    return any(_is_date(value) or key.lower() in TIME_KEYS for key, value in item.items())


def _row(item: Any) -> Row:
    return flat({f"column {place}": cell for place, cell in enumerate(item, 1)} if isinstance(item, list) else item)


def _rows_of(node: Any) -> list[Row]:
    """Return the rows of a list of objects or of lists, of an object keyed by dates, or of an object of columns."""
    if isinstance(node, list) and node[1:] and _is_date(node[0]) and isinstance(node[1], (int, float)):  # in turn
        return [flat({"date": date, "value": value}) for date, value in zip(node[::2], node[1::2])]
    if isinstance(node, list):
        return [_row(item) for item in node if item] if any(map(_is_dated, node[:10])) else []
    if node and all(map(_is_date, node)):
        return [{"date": date, **flat(v, "" if isinstance(v, dict) else "value")} for date, v in node.items()]
    columns = {key: cells for key, cells in node.items() if isinstance(cells, list) and cells}
    if len(columns) > 1 and len(set(map(len, columns.values()))) == 1 and any(_is_date(c[0]) for c in columns.values()):
        return [flat(dict(zip(columns, cells))) for cells in zip(*columns.values())]
    return []


def dated_lists(node: Any, place: str = "") -> Iterator[DatedList]:
    """Yield each list of dated values."""
    if not isinstance(node, (dict, list)):
        return
    if rows := _rows_of(node):
        yield DatedList(place, rows)
        return
    for key, inner in node.items() if isinstance(node, dict) else enumerate(node, 1):
        yield from dated_lists(inner, f"{place} {key}".strip())


def tree_of(element: Any) -> Any:
    """Return an XML element as JSON would have it. Children that share a tag become a list."""
    tree: dict[str, Any] = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    text = (element.text or "").strip()
    if not tree and not len(element):
        return text
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(child.tag.rpartition("}")[2], []).append(tree_of(child))
    tree.update({tag: own if len(own) > 1 else own[0] for tag, own in children.items()})
    return {**tree, "value": text} if text else tree


def facts(node: Any, name: str = "") -> Iterator[str]:
    """Yield what a document says outside its rows, such as a unit, as lines of `key: value`."""
    if isinstance(node, dict):
        for key, inner in node.items():
            yield from () if _is_date(key) else facts(inner, f"{name} {key}".strip())
    elif isinstance(node, list):
        yield from facts(node[0], name) if len(node) == 1 and not _is_dated(node[0]) else ()
    elif node is not None:
        yield f"{name}: {node}"
