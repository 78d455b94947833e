"""Surveys CSV and JSON files, of which Spark's readers detect nothing and forgive too much."""

import base64
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import unquote

from foldrace_locations import Location, literal
from foldrace_task import refusal
from pyspark.sql import DataFrame, SparkSession, functions, types

Message = dict[str, Any]

HEAD_BYTES = 256 << 10
MOST_HEADS = 100
LONGEST_LINE = 16 << 20
BROKEN = "_foldrace_broken_line"
BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def first_line(file: Location) -> bytes:
    size = 4096
    while True:
        head = file.head(size)
        lines = head.removeprefix(BYTE_ORDER_MARK).lstrip().splitlines()
        if len(lines) > 1 or len(head) < size or size >= LONGEST_LINE:
            return lines[0] if lines else b""
        size *= 8


def first_lines(session: SparkSession, files: list[str]) -> list[bytes]:
    """Several at once, since a remote store answers slowly."""
    with ThreadPoolExecutor(16) as pool:
        return list(pool.map(lambda file: first_line(Location(session, file)), files))


def survey_csv(session: SparkSession, lines: DataFrame) -> list[Message]:
    """Groups the files that begin alike and are encoded alike. Node tells each one's dialect."""
    line = functions.col("value")
    is_utf8 = functions.is_valid_utf8(line)

    def leaves_quote_open(text: Any) -> Any:
        return functions.regexp_count(text, functions.lit('"')) % 2 == 1

    may_be_open = leaves_quote_open(line) | leaves_quote_open(
        functions.regexp_replace(line, r"\\.", "")
    )
    # Every line is looked at, since Spark garbles without a word what the first lines do not show.
    found = (
        lines.groupBy(functions.input_file_name())
        .agg(
            functions.max(~is_utf8),
            functions.max(line.contains('"') & may_be_open),
        )
        .collect()
    )
    groups: dict[tuple[bytes, bool], Message] = {}
    found.sort()
    files = [unquote(row[0]) for row in found]
    for file, top, row in zip(files, first_lines(session, files), found, strict=True):
        _, has_other_bytes, spans_lines = row
        if not top:
            continue
        key = (top, has_other_bytes)
        if key not in groups:
            groups[key] = {"files": [], "isUtf8": not has_other_bytes}
            if len(groups) <= MOST_HEADS:
                head = Location(session, file).head(max(HEAD_BYTES, 16 * len(top)))
                groups[key]["head"] = base64.b64encode(head).decode()
        groups[key]["files"].append(file)
        groups[key]["spansLines"] = spans_lines or groups[key].get("spansLines", False)
    return list(groups.values())


def in_written_order(fields: Iterable[types.StructField], head: bytes) -> types.StructType:
    """Spark sorts the keys of JSON, and a model depends on the order of its columns."""

    def place(field: types.StructField) -> int:
        return head.find(f'"{field.name}"'.encode()) % (len(head) + 1)

    return types.StructType(sorted(fields, key=place))


def json_part(session: SparkSession, files: list[str], is_array: bool) -> Message:
    paths = [literal(file) for file in files]
    options = {"multiLine": str(is_array)}
    frame = session.read.json(paths, columnNameOfCorruptRecord=BROKEN, **options)
    rows = "Spark reads an array of rows, or one row on each line."
    if BROKEN in frame.columns:
        # Spark refuses a query of the broken lines alone.
        lines = session.read.json(
            paths, f"{BROKEN} string, other string", columnNameOfCorruptRecord=BROKEN, **options
        ).withColumn("file", functions.input_file_name())
        text, _, uri = lines.where(functions.col(BROKEN).isNotNull()).first() or ("", "", files[0])
        raise refusal(
            "PARSE_ERROR", f"{unquote(uri)} has JSON that is not valid at {text[:60]!r}. {rows}"
        )
    if all(isinstance(each.dataType, types.ArrayType | types.StructType) for each in frame.schema):
        raise refusal("PARSE_ERROR", f"{files[0]} has no rows of plain values. {rows}")
    schema = in_written_order(frame.schema, Location(session, files[0]).head(HEAD_BYTES))
    return {"files": files, "options": options | {"mode": "FAILFAST"}, "schema": schema.jsonValue()}


def json_parts(session: SparkSession, files: list[str]) -> list[Message]:
    """An array may run over many lines, which Spark reads only when told."""
    kinds: dict[bool, list[str]] = {}
    for file, top in zip(files, first_lines(session, files), strict=True):
        if top:
            kinds.setdefault(top.startswith(b"["), []).append(file)
    return [json_part(session, some, is_array) for is_array, some in kinds.items()]
