"""Writes predictions with Spark's own committers, and replaces nothing before they are whole."""

import collections
import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from foldrace_locations import (
    CATALOG,
    CatalogTable,
    Location,
    files_of,
    format_by_name,
    in_backticks,
    literal,
)
from foldrace_tables import Message, Stage, quoted, read, resolve_alias, to_stream
from foldrace_task import RAW, Record, refusal
from pyspark import TaskContext
from pyspark.sql import DataFrame, Observation, SparkSession, functions, types

# These keep a log, and replace a table in one commit of their own.
TRANSACTIONAL = {"delta", "iceberg", "hudi"}
# By default Spark cuts times to milliseconds, and trims the text of CSV.
TIMES = {
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
}
# Signs alone, or a signed number in any style, can call nothing.
HARMLESS = r"[-+=@/]+|[-+][$€£]?[\d.,]+ ?[%€]?|[-+](?i:[\d.]+e[-+]?\d+|inf|infinity)"
FORMULA = rf"\A(?=[-=+@\t\r])(?!(?:{HARMLESS})\z)"
WRITE_OPTIONS = {
    "json": TIMES,
    "csv": TIMES
    | {"header": "true", "escape": '"', "multiLine": "true"}
    | {"ignoreLeadingWhiteSpace": "false", "ignoreTrailingWhiteSpace": "false"},
}


def scored_frame(
    session: SparkSession,
    job: Message,
    stage: Stage,
    report: Callable[[int, list[Record]], Any],
    marker: str | None,
) -> DataFrame:
    """The kept columns beside what a stage makes of each batch. Every task must see `marker`."""
    inputs, out = job["inputs"], job["destination"]
    source = read(session, inputs["table"])
    count = len(inputs["columns"])
    fields = [
        types.StructField(name, source.schema[column].dataType) for column, name in out["kept"]
    ]
    fields += [
        types.StructField(name, types.DataType.fromDDL(kind)) for name, kind in out["outputs"]
    ]

    def apply(batches: Iterable[Any]) -> Iterator[Any]:
        import pyarrow

        if marker and not os.path.exists(marker):
            raise refusal(
                "IO_ERROR",
                f"Cannot write {out['url']}: an executor does not see its folder. The output "
                "must be on a disk that every machine shares, or else a URL such as hdfs://. "
                "Nothing was replaced.",
            )
        waiting: collections.deque[list[Any]] = collections.deque()

        def streams() -> Iterator[bytes]:
            for batch in batches:
                if batch.num_rows > 0:
                    waiting.append(batch.columns[count:])
                    yield to_stream(pyarrow.record_batch(batch.columns[:count], inputs["columns"]))

        remarks = []
        for key, value in stage(streams()):
            if key != RAW:
                remarks.append((key, value))
                continue
            made = pyarrow.ipc.open_stream(value).read_all().columns
            outputs = [
                column.combine_chunks().cast(kind)
                for column, (_, kind) in zip(made, out["outputs"], strict=True)
            ]
            yield pyarrow.record_batch(
                waiting.popleft() + outputs, [field.name for field in fields]
            )
        report(TaskContext.get().partitionId(), remarks)

    columns = inputs["columns"] + [column for column, _ in out["kept"]]
    chosen = source.select(*(quoted(name).alias(f"c{at}") for at, name in enumerate(columns)))
    return chosen.mapInArrow(apply, types.StructType(fields))


def exists_error(url: str) -> RuntimeError:
    return refusal(
        "IO_ERROR", f"Cannot write {url}: it exists already. Set `overwrite` to replace it."
    )


def writer(frame: DataFrame, kind: str | None, out: Message) -> Any:
    made = frame.write.partitionBy(*out["partitionBy"]) if out["partitionBy"] else frame.write
    return made.format(kind) if kind else made


def replace(
    name: str, staged: str, aside: str, move: Callable[[str, str], Any], drop: Callable[[str], Any]
) -> None:
    """The earlier table or folder goes only once the new one has its name."""
    move(name, aside)
    try:
        move(staged, name)
    except BaseException:
        move(aside, name)
        raise
    drop(aside)


def replace_table(
    session: SparkSession, frame: DataFrame, table: CatalogTable, out: Message
) -> None:
    if table.provider in TRANSACTIONAL:
        made = writer(frame, table.provider, out).option("overwriteSchema", "true")
        return made.saveAsTable(out["url"].removeprefix(CATALOG), mode="overwrite")

    def rename(old: str, new: str) -> None:
        # A new name of one part stays in the old one's namespace. Spark refuses one of three.
        session.sql(f"ALTER TABLE {table.sibling(old)} RENAME TO {in_backticks(new)}")
        if new == table.name:
            CatalogTable(session, table.sibling(new)).find_partitions()

    def drop(name: str) -> None:
        session.sql(f"DROP TABLE IF EXISTS {table.sibling(name)}")

    # Spark's overwrite would drop the earlier table before it writes the first row.
    staged = f"foldrace_{uuid.uuid4().hex[:12]}"
    try:
        writer(frame, out.get("format"), out).saveAsTable(table.sibling(staged))
        replace(table.name, staged, f"{staged}_old", rename, drop)
    finally:
        drop(staged)


def without_formulas(frame: DataFrame, partition_by: list[str]) -> DataFrame:
    """An apostrophe keeps a spreadsheet from running text, as in src/data/write/csv.ts."""
    return frame.withColumns(
        {
            each.name: functions.regexp_replace(quoted(each.name), FORMULA, "'")
            for each in frame.schema
            if isinstance(each.dataType, types.StringType) and each.name not in partition_by
        }
    )


def write_files(
    session: SparkSession, frame: DataFrame, target: Location, kind: str, out: Message
) -> None:
    """Spark's overwrite deletes first. So the parts are written aside, counted, and moved."""
    kind, options = resolve_alias(kind)
    options = options | WRITE_OPTIONS.get(kind, {})
    if kind == "csv":
        frame = without_formulas(frame, out["partitionBy"])
    staged = target.sibling(f"foldrace-{uuid.uuid4().hex[:12]}.tmp")
    try:
        counted = Observation()
        observed = frame.observe(counted, functions.count(functions.lit(1)).alias("rows"))
        writer(observed, kind, out).save(staged.url, **options)
        rows = counted.get["rows"]
        found = session.read.load(literal(staged.url), kind, frame.schema, **options).count()
        if found != rows:
            raise refusal(
                "IO_ERROR",
                f"Cannot write {target.url}: of {rows} rows, {found} are there. "
                "Nothing was replaced.",
            )
        if not target.exists():
            return staged.move_to(target)
        replace(
            target.url,
            staged.url,
            f"{staged.url}.old",
            lambda old, new: Location(session, old).move_to(Location(session, new)),
            lambda url: Location(session, url).delete(),
        )
    finally:
        staged.delete()


def check_input_is_spared(
    session: SparkSession, source: Message, url: str, target: Location
) -> None:
    """Compares the files that are read with the place that is written, whatever their names."""
    if source["url"].startswith(CATALOG):
        place = CatalogTable(session, source["url"].removeprefix(CATALOG)).location
        roots = [place] if place else []
    else:
        roots = Location(session, source["url"]).matches()
    places = [root.url for root in roots] + files_of(read(session, source))
    if any(map(target.holds, places)) or any(root.holds(target.url) for root in roots):
        raise overlap_error(url, source["url"])


def overlap_error(url: str, source: str) -> RuntimeError:
    return refusal(
        "INVALID_OPTION",
        f"The output {url} and the input {source} overlap, so the input would be lost or changed. "
        "Choose another output.",
    )


def write_to_catalog(
    session: SparkSession, frame: DataFrame, source: Message, out: Message
) -> None:
    url = out["url"]
    name = url.removeprefix(CATALOG)
    if not session.catalog.tableExists(name):
        return writer(frame, out.get("format"), out).saveAsTable(name)
    table = CatalogTable(session, name)
    if source["url"].startswith(CATALOG) and table.is_same(
        CatalogTable(session, source["url"].removeprefix(CATALOG))
    ):
        raise overlap_error(url, source["url"])
    if table.location:
        check_input_is_spared(session, source, url, table.location)
    if table.is_view:
        raise refusal("INVALID_OPTION", f"Cannot write {url}: it is a view. Name a table.")
    if not out["overwrite"]:
        raise exists_error(url)
    replace_table(session, frame, table, out)


def write(
    session: SparkSession, job: Message, stage: Stage, report: Callable[[int, list[Record]], Any]
) -> None:
    out, source = job["destination"], job["inputs"]["table"]
    if out["url"].startswith(CATALOG):
        frame = scored_frame(session, job, stage, report, None)
        return write_to_catalog(session, frame, source, out)
    target = Location(session, out["url"])
    check_input_is_spared(session, source, target.url, target)
    if target.holds(f"file:{os.getcwd()}"):
        raise refusal(
            "INVALID_OPTION",
            f"Cannot replace {target.url}, which holds the working folder. Name a new one.",
        )
    if target.is_taken() and not out["overwrite"]:
        raise exists_error(target.url)
    kind = out.get("format") or target.logged_format() or format_by_name(target.path.getName())
    marker = (
        target.sibling(f".foldrace-{uuid.uuid4().hex[:12]}")
        if target.url.startswith("file:")
        else None
    )
    try:
        if marker:
            marker.system.mkdirs(marker.path)
        frame = scored_frame(
            session, job, stage, report, marker.path.toUri().getPath() if marker else None
        )
        if kind in TRANSACTIONAL:
            writer(frame, kind, out).save(target.url, mode="overwrite", overwriteSchema="true")
        else:
            write_files(session, frame, target, kind, out)
    finally:
        if marker:
            marker.delete()
