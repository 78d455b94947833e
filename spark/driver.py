"""The Spark driver of foldrace. It moves opaque bytes between Node programs, and learns nothing.

The Node program that started it sends jobs over a socket, and gets each task's records back as
the task ends. When that socket closes, for whatever reason, the application stops.
"""

import glob
import json
import os
import re
import shutil
import socket
import sys
import threading
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import foldrace_outputs
import foldrace_slots
import foldrace_tables
import foldrace_task
from foldrace_task import Record, Relay, read_exactly
from pyspark import SparkConf, SparkContext
from pyspark.sql import SparkSession

Message = dict[str, Any]
# A pickled broadcast is read whole, so large tables go in pieces.
PIECE_BYTES = 64 << 20


class Channel:
    """Messages both ways: a line of JSON, then blobs of the lengths that it lists."""

    def __init__(self, port: int, token: str) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.reader = self.socket.makefile("rb")
        self.lock = threading.Lock()
        self.socket.sendall(token.encode())

    def send(self, message: Message, blobs: Iterable[bytes] = ()) -> None:
        parts = list(blobs)
        line = json.dumps(message | {"lengths": [len(part) for part in parts]}) + "\n"
        with self.lock:
            for part in [line.encode(), *parts]:
                self.socket.sendall(part)

    def __iter__(self) -> Iterator[tuple[Message, list[bytes]]]:
        try:
            while line := self.reader.readline():
                message = json.loads(line)
                yield message, [read_exactly(self.reader, size) for size in message["lengths"]]
        except (EOFError, ConnectionError):
            return


def pack(files: dict[str, str], folder: str) -> str:
    path = os.path.join(folder, foldrace_task.PACKAGE + ".zip")
    with zipfile.ZipFile(path, "w", strict_timestamps=False) as archive:
        for name, source in files.items():
            archive.write(source, name)
    return path


def configuration() -> SparkConf:
    """What Spark was given, with the settings that depend on it."""
    # Until then, a SparkConf does not see what spark-submit was given.
    SparkContext._ensure_initialized()
    conf = SparkConf()
    # Else work is divided among the first executors to register.
    conf.setIfMissing("spark.scheduler.minRegisteredResourcesRatio", "1")
    if re.fullmatch(r"local(\[.*\])?", conf.get("spark.master")):
        conf.set("spark.driver.host", "127.0.0.1").set("spark.driver.bindAddress", "127.0.0.1")
        conf.setIfMissing("spark.ui.enabled", "false").setIfMissing("spark.authenticate", "true")
    return conf


class Application:
    def __init__(self, channel: Channel, setup: Message, folder: str) -> None:
        self.channel = channel
        self.node = setup["node"]
        self.spark = SparkContext(conf=configuration())
        for module in glob.glob(
            os.path.join(glob.escape(os.path.dirname(__file__)), "foldrace_*.py")
        ):
            self.spark.addPyFile(module)
        self.spark.addArchive(f"{pack(setup['files'], folder)}#{foldrace_task.PACKAGE}")
        self.relay = self.spark.accumulator([], Relay())
        self.shares: dict[int, list[Any]] = {}
        self.stopping: dict[int, threading.Event] = {}
        self.ended: dict[int, threading.Event] = {}

    def share(self, share: int, blobs: list[bytes]) -> None:
        self.shares[share] = [
            self.spark.broadcast(blob[start : start + PIECE_BYTES])
            for blob in blobs
            for start in range(0, len(blob), PIECE_BYTES)
        ]

    def release(self, share: int) -> None:
        for piece in self.shares.pop(share, []):
            piece.destroy()

    def session(self) -> SparkSession:
        return SparkSession.builder.getOrCreate()

    def layout(self, inputs: int | Message, stopped: threading.Event) -> Message:
        """`inputs` is the number of a folder's parts, or a table that Spark divides."""
        parts = inputs if isinstance(inputs, int) else 1
        if isinstance(inputs, dict) and foldrace_slots.is_elastic(self.spark):
            parts = foldrace_tables.read(self.session(), inputs).rdd.getNumPartitions()
        peers = foldrace_slots.sure_slots(self.spark, parts, stopped)
        host = self.spark.getConf().get("spark.driver.host")
        bind = self.spark.getConf().get("spark.driver.bindAddress", host)
        return {"peers": peers, "host": host, "bind": bind}

    def run(self, job: Message, inputs: list[bytes], pieces: list[Any]) -> None:
        number, node, relay = job["job"], self.node, self.relay

        def stage(name: str) -> foldrace_tables.Stage:
            return lambda records: foldrace_task.run(node, name, pieces, records)

        def report(task: int, records: Iterable[Record]) -> list[None]:
            relay.add([(number, task, [value for _, value in records])])
            return []

        if "destination" in job:
            return foldrace_outputs.write(self.session(), job, stage(job["map"]), report)
        if "inputs" in job:
            rdd = foldrace_tables.map_table(self.session(), job["inputs"], stage(job["map"]))
        else:
            rdd = self.spark.parallelize(inputs, len(inputs)).mapPartitions(stage(job["map"]))
        if "reduce" in job:
            reduce = stage(job["reduce"])
            rdd = rdd.partitionBy(job["partitions"], lambda key: key)
            # Spark has no barrier mode under dynamic allocation. It then retries each task alone.
            together = rdd if foldrace_slots.is_elastic(self.spark) else rdd.barrier()
            rdd = together.mapPartitions(lambda pairs: reduce(value for _, value in pairs))
            # Spark retries a barrier stage only where a shuffle follows it.
            rdd = rdd.partitionBy(job["partitions"], lambda key: key)
        rdd.mapPartitionsWithIndex(report).collect()

    def answer(self, number: int, work: Callable[[], Any]) -> None:
        try:
            self.spark.setJobGroup(str(number), "foldrace", interruptOnCancel=True)
            self.spark.setLocalProperty("spark.scheduler.pool", f"foldrace-{number}")
            self.channel.send({"job": number, "kind": "done", "answer": work()})
        except Exception as error:
            self.channel.send({"job": number, "kind": "failed", "message": str(error)})
        finally:
            self.stopping.pop(number)
            self.ended.pop(number).set()

    def cancel(self, number: int) -> None:
        ended, stopping = self.ended.get(number), self.stopping.get(number)
        if stopping:
            stopping.set()
        # Again and again, since the job may not have reached the scheduler yet.
        while ended and not ended.is_set():
            self.spark.cancelJobGroup(str(number))
            ended.wait(0.2)

    def start(self, message: Message, blobs: list[bytes]) -> None:
        number = message["job"]
        self.ended[number] = threading.Event()
        stopping = self.stopping[number] = threading.Event()
        pieces = self.shares.get(message.get("share", -1), [])
        work = {
            "slots": lambda: foldrace_slots.planned_slots(self.spark),
            "layout": lambda: self.layout(message["inputs"], stopping),
            "survey": lambda: foldrace_tables.survey(
                self.session(), message["url"], message.get("format")
            ),
            "open": lambda: foldrace_tables.open_table(self.session(), message["table"]),
            "run": lambda: self.run(message, blobs, pieces),
        }[message["kind"]]
        threading.Thread(target=self.answer, args=(number, work), daemon=True).start()

    def handle(self, message: Message, blobs: list[bytes]) -> None:
        kind = message["kind"]
        if kind == "share":
            self.share(message["share"], blobs)
        elif kind == "release":
            self.release(message["share"])
        elif kind == "cancel":
            threading.Thread(target=self.cancel, args=(message["job"],), daemon=True).start()
        else:
            self.start(message, blobs)


def main() -> None:
    folder = sys.argv[2]
    channel = Channel(int(sys.argv[1]), os.environ.pop("FOLDRACE_SPARK_TOKEN"))
    Relay.deliver = lambda job, task, records: channel.send(
        {"job": job, "kind": "task", "task": task}, records
    )
    messages = iter(channel)
    application = None
    try:
        for setup, _ in messages:
            application = Application(channel, setup, folder)
            channel.send({"job": setup["job"], "kind": "done"})
            for message, blobs in messages:
                application.handle(message, blobs)
    finally:
        if application:
            application.spark.stop()
        shutil.rmtree(folder, ignore_errors=True)
