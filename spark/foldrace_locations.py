"""Paths in Hadoop's file systems, and tables of Spark's catalog."""

import os
import re
from urllib.parse import unquote

from foldrace_task import refusal
from pyspark.sql import DataFrame, SparkSession

CATALOG = "table:"
FORMATS = {"parquet", "orc", "csv", "tsv", "json", "jsonl", "avro"}
LOGS = {"_delta_log": "delta", ".hoodie": "hudi"}
GLOB_MARK = re.compile(r"[*?\[\]{}\\]")


def real_path(url: str) -> str:
    """Without the scheme, the host, symbolic links or a final slash."""
    path = re.sub(r"^[^:/]+:(//[^/]*)?", "", url)
    return (os.path.realpath(path) if url.startswith("file:") else path).rstrip("/")


def files_of(frame: DataFrame) -> list[str]:
    """Spark lists them as URIs, but takes paths."""
    return sorted(map(unquote, frame.inputFiles()))


def literal(url: str) -> str:
    """Spark's readers take every path for a glob."""
    return GLOB_MARK.sub(r"\\\g<0>", url)


def format_by_name(name: str) -> str:
    return next((end for end in name.lower().split(".")[:0:-1] if end in FORMATS), "parquet")


class Location:
    """A path in one of Hadoop's file systems."""

    def __init__(self, session: SparkSession, url: str) -> None:
        self.session = session
        path = session._jvm.org.apache.hadoop.fs.Path(url)
        self.conf = session._jsparkSession.sessionState().newHadoopConf()
        self.system = path.getFileSystem(self.conf)
        self.path = self.system.makeQualified(path)
        self.url: str = self.path.toString()

    def child(self, name: str) -> "Location":
        return Location(self.session, f"{self.url}/{name}")

    def sibling(self, name: str) -> "Location":
        return Location(self.session, f"{self.path.getParent().toString()}/{name}")

    def exists(self) -> bool:
        return self.system.exists(self.path)

    def is_taken(self) -> bool:
        return self.exists() and len(self.system.listStatus(self.path)) > 0

    def stamp(self) -> tuple[int, int] | None:
        status = self.exists() and self.system.getFileStatus(self.path)
        return (status.getLen(), status.getModificationTime()) if status else None

    def holds(self, url: str) -> bool:
        """Whether `url` is this place or lies in it, under any spelling of either."""
        outer, inner = real_path(self.url), real_path(url)
        if not f"{inner}/".lower().startswith(f"{outer}/".lower()):
            return False
        other, twin = Location(self.session, url), self.child(inner[len(outer) :])
        if inner.startswith(outer) and self.system.getUri().equals(other.system.getUri()):
            return True
        # A store may have several host names or ignore case, so the file itself is compared.
        return other.exists() and other.stamp() == twin.stamp()

    def matches(self) -> list["Location"]:
        found = self.system.globStatus(self.path) or []
        return [Location(self.session, each.getPath().toString()) for each in found]

    def head(self, size: int) -> bytes:
        """The first bytes of a file, unpacked."""
        codecs = self.session._jvm.org.apache.hadoop.io.compress.CompressionCodecFactory(self.conf)
        codec, stream = codecs.getCodec(self.path), self.system.open(self.path)
        try:
            stream = codec.createInputStream(stream) if codec else stream
            return bytes(stream.readNBytes(size))
        finally:
            stream.close()

    def delete(self) -> None:
        self.system.delete(self.path, True)

    def move_to(self, other: "Location") -> None:
        if not self.system.rename(self.path, other.path):
            raise refusal("IO_ERROR", f"Cannot move {self.url} to {other.url}.")

    def logged_format(self) -> str | None:
        is_folder = self.exists() and self.system.getFileStatus(self.path).isDirectory()
        return next(
            (kind for log, kind in LOGS.items() if is_folder and self.child(log).exists()), None
        )

    def stored_format(self) -> str:
        """By a table's log, or else by the name of its first file."""
        matches = self.system.globStatus(self.path)
        if not matches:
            raise refusal("IO_ERROR", f"Cannot read {self.url}: there is no such file or folder.")
        if logged := self.logged_format():
            return logged
        files = self.system.listFiles(matches[0].getPath(), True)
        while files.hasNext():
            name = files.next().getPath().getName()
            if not name.startswith(("_", ".")):
                return format_by_name(name)
        return "parquet"


class CatalogTable:
    """A table or view that exists, however its name was spelt."""

    def __init__(self, session: SparkSession, name: str) -> None:
        found = session.catalog.getTable(name)
        self.namespace = [found.catalog, *(found.namespace or [])] if found.catalog else []
        self.name: str = found.name
        self.is_view = found.isTemporary or found.tableType == "VIEW"
        # The details follow the columns, so they win over a column of the same name.
        details = {row[0]: row[1] for row in session.sql(f"DESC TABLE EXTENDED {name}").collect()}
        self.provider: str = details.get("Provider", "").lower()
        self.session = session
        self.lists_partitions = (
            found.tableType == "MANAGED" and details.get("Partition Provider") == "Catalog"
        )
        place = details.get("Location", "")
        self.location = Location(session, place) if "/" in place else None

    def sibling(self, name: str) -> str:
        return ".".join(map(in_backticks, [*self.namespace, name]))

    def find_partitions(self) -> None:
        """Renaming moves a table, but the catalog may seek its partitions in the old one."""
        if self.lists_partitions:
            self.session.sql(f"REPAIR TABLE {self.sibling(self.name)} SYNC PARTITIONS")

    def is_same(self, other: "CatalogTable") -> bool:
        return self.sibling(self.name).lower() == other.sibling(other.name).lower()


def in_backticks(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
