"""Runs one task of foldrace in a Node process on an executor (see src/executors/spark/worker.ts).

RDD.pipe would do but that it carries only lines of text, and ignores a failure unless asked.
"""

import contextlib
import os
import resource
import struct
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any, ClassVar

from pyspark import AccumulatorParam, SparkFiles, TaskContext

PACKAGE = "foldrace-package"
FRAME = struct.Struct("<II")  # a key, and the length of the bytes that follow
SHARED, RECORD, END = range(3)
RAW = 2**32 - 1  # the key of bytes that Node sends as they are

Record = tuple[int, bytes]


class Relay(AccumulatorParam):
    """Carries a task's records to the driver as it ends, where collect() would wait for all."""

    deliver: ClassVar[Callable[[int, int, list[bytes]], None] | None] = None  # on the driver alone

    def zero(self, value: list[Any]) -> list[Any]:
        return []

    def addInPlace(self, held: list[Any], added: list[Any]) -> list[Any]:
        if Relay.deliver is None:
            return held + added
        for job, task, records in added:
            Relay.deliver(job, task, records)
        return held


def read_exactly(stream: IO[bytes], size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return data


def refusal(code: str, message: str) -> RuntimeError:
    """An error that reaches the caller with this code and these words."""
    return RuntimeError(f"<<foldrace: [{code}] {message}>>")


def environment() -> dict[str, str]:
    """spark.executor.pyspark.memory caps the address space, and Node inherits the cap."""
    variables = dict(os.environ)
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        # WebAssembly would reserve 10 GB around its memory, and malloc 64 MB for each thread.
        variables["NODE_OPTIONS"] = (
            variables.get("NODE_OPTIONS", "") + " --disable-wasm-trap-handler"
        )
        variables["MALLOC_ARENA_MAX"] = "1"
    return variables


def start(node: list[str], name: str, log: IO[bytes]) -> "subprocess.Popen[bytes]":
    context = TaskContext.get()
    worker = os.path.join(SparkFiles.get(PACKAGE), "dist", "executors", "spark", "worker.js")
    cpus = str(context.cpus())
    # V8's helper threads keep to the task's cores. Each one's stack counts against a memory limit.
    flags = ["--expose-gc", f"--v8-pool-size={cpus}"]
    arguments = [*flags, worker, name, cpus, str(context.partitionId())]
    for program in node:
        with contextlib.suppress(FileNotFoundError):
            return subprocess.Popen(
                [program, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=environment(),
            )
    raise RuntimeError(
        f"<<foldrace: An executor has no Node (tried {', '.join(node)}). Install Node 20 or later "
        "on every executor, or give its path in the executor's `node` option.>>"
    )


def feed(
    stdin: IO[bytes], pieces: list[Any], records: Iterable[bytes], failures: list[BaseException]
) -> None:
    """Leaves the pipe open: its end tells Node that this process is gone."""

    def write(key: int, data: bytes) -> None:
        stdin.write(FRAME.pack(key, len(data)))
        stdin.write(data)

    try:
        for piece in pieces:
            write(SHARED, piece.value)
        for record in records:
            write(RECORD, record)
        write(END, b"")
        stdin.flush()
    except BrokenPipeError:
        pass  # Node's exit status tells why
    except BaseException as error:
        failures.append(error)
        stdin.close()


def run(
    node: list[str], name: str, pieces: list[Any], records: Iterable[bytes]
) -> Iterator[Record]:
    failures: list[BaseException] = []
    with tempfile.TemporaryFile() as log:
        process = start(node, name, log)
        assert process.stdin and process.stdout
        feeder = threading.Thread(
            target=feed, args=(process.stdin, pieces, records, failures), daemon=True
        )
        feeder.start()
        try:
            with contextlib.suppress(EOFError):
                while True:
                    key, size = FRAME.unpack(read_exactly(process.stdout, FRAME.size))
                    yield key, read_exactly(process.stdout, size)
            status = process.wait()
        finally:
            process.kill()
            process.wait()
            feeder.join()
            process.stdout.close()
            with contextlib.suppress(BrokenPipeError):
                process.stdin.close()
        if failures:
            raise failures[0]
        if status != 0:
            log.seek(0)
            said = log.read()[-2000:].decode(errors="replace").strip()
            raise RuntimeError(f"<<foldrace: A worker ended with status {status}. {said}>>")
