"""Reads tables with Spark's own readers. Rows cross to Node as Arrow."""

import csv
import functools
import io
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from foldrace_locations import CATALOG, GLOB_MARK, Location, files_of, in_backticks, literal
from foldrace_task import Record, refusal
from foldrace_text import json_parts, survey_csv
from pyspark.sql import Column, DataFrame, SparkSession, functions, types

Message = dict[str, Any]
Stage = Callable[[Iterable[bytes]], Iterator[Record]]

HEAD_ROWS = 10_000
ALIASES = {"tsv": ("csv", {"sep": "\t"}), "jsonl": ("json", {})}


def quoted(name: str) -> Column:
    return functions.col(in_backticks(name))


def resolve_alias(kind: str) -> tuple[str, dict[str, str]]:
    return ALIASES.get(kind, (kind, {}))


def read_parts(session: SparkSession, table: Message) -> list[DataFrame]:
    """Each part is the files that are read with the same options and schema."""
    url = table["url"]
    if url.startswith(CATALOG):
        return [session.read.table(url.removeprefix(CATALOG))]
    if "parts" not in table:
        return [session.read.load(url, table["format"])]
    # The folders below this one may each give a column, as in year=2024.
    mark = GLOB_MARK.search(url)
    base = url[: url.rindex("/", 0, mark.start()) + 1] if mark else url

    def load(part: Message) -> DataFrame:
        reader = session.read.options(**part["options"])
        if len(part["files"]) > 1 or not Location(session, part["files"][0]).holds(base):
            reader = reader.options(basePath=base, ignoreInvalidPartitionPaths="true")
        schema = types.StructType.fromJson(part["schema"])
        if len(table["parts"]) == 1:
            # Listing a folder is far quicker than looking up each file, if it finds them all.
            whole = reader.load(url, table["format"], schema)
            if set(files_of(whole)).issuperset(part["files"]):
                return whole
        return reader.load([literal(file) for file in part["files"]], table["format"], schema)

    return [load(part) for part in table["parts"]]


def united(parts: list[DataFrame]) -> DataFrame:
    return functools.reduce(lambda a, b: a.unionByName(b, allowMissingColumns=True), parts)


def read(session: SparkSession, table: Message) -> DataFrame:
    return united(read_parts(session, table))


def merged_part(session: SparkSession, url: str, files: list[str], kind: str) -> Message:
    """Unless told to merge, Spark takes the columns of one file for those of all."""
    try:
        frame = session.read.load(url, kind, mergeSchema="true", recursiveFileLookup="true")
        return {"files": files, "options": {}, "schema": frame.schema.jsonValue()}
    except Exception as error:
        clash = [line for line in str(error).splitlines() if "INCOMPATIBLE_DATA_TYPE" in line]
        if not clash:
            raise
        raise refusal(
            "INVALID_DATA",
            f"The parts of {url} store a column in types that Spark cannot merge. Write "
            f"them with one type. Spark says: {clash[-1].split('] ')[-1]}",
        ) from None


def survey(session: SparkSession, url: str, given: str | None) -> Message:
    """Settles a table's format and files. Of CSV, Node then settles the parts."""
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        raise refusal(
            "SPARK_ERROR",
            'A URL needs PyArrow, here and on every executor: pip install "pyspark[sql]".',
        ) from None
    if url.startswith(CATALOG):
        return {"table": {"url": url}}
    kind, options = resolve_alias(given or Location(session, url).stored_format())
    table = {"url": url, "format": kind}
    if kind not in ("csv", "json", "parquet", "orc"):
        return {"table": table}
    # Else Spark would pass over the folders that are not named as partitions.
    lines = session.read.text(url, recursiveFileLookup=True)
    files = files_of(lines)
    if kind == "csv":
        parts = survey_csv(session, lines)
    elif kind == "json":
        parts = json_parts(session, files)
    else:
        parts = [merged_part(session, url, files, kind)] if files else []
    if not parts:
        raise refusal("IO_ERROR", f"Cannot read {url}: it holds no data.")
    if kind == "csv":
        return {"table": table, "csv": parts, "separator": options.get("sep")}
    return {"table": table | {"parts": parts}}


def open_table(session: SparkSession, table: Message) -> Message:
    """Its columns; and of a text format, the first rows of those that Spark takes for text."""
    parts = read_parts(session, table)
    schema = united(parts).schema
    texts = [each.name for each in schema if isinstance(each.dataType, types.StringType)]
    if table.get("format") not in ("csv", "json") or not texts:
        return {"names": schema.names}
    head = io.StringIO()
    writer = csv.DictWriter(head, schema.names)
    writer.writeheader()
    for part in parts:
        own = part.select(*(quoted(name) for name in part.columns if name in texts))
        writer.writerows(row.asDict() for row in own.head(HEAD_ROWS // len(parts)))
    return {"names": schema.names, "head": head.getvalue()}


def to_stream(batch: Any) -> bytes:
    import pyarrow

    sink = pyarrow.BufferOutputStream()
    with pyarrow.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    return sink.getvalue().to_pybytes()


def map_table(session: SparkSession, inputs: Message, stage: Stage) -> Any:
    """The records that a stage makes of each partition, as an RDD."""

    def apply(batches: Iterable[Any]) -> Iterator[Any]:
        import pyarrow

        for key, value in stage(map(to_stream, batches)):
            yield pyarrow.record_batch({"key": [key], "value": [value]})

    frame = read(session, inputs["table"]).select(*map(quoted, inputs["columns"]))
    rows = frame.mapInArrow(apply, "key long, value binary").rdd
    return rows.map(lambda row: (row.key, bytes(row.value)))
