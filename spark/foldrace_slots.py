"""How many tasks a cluster runs at once, now or once it has grown."""

import contextlib
import threading
import time
from collections.abc import Iterator

from pyspark import InheritableThread, SparkContext

POLL_SECONDS = 0.5
# How many tasks to plan for where the settings put no bound on a cluster that grows.
UNBOUNDED_SLOTS = 64


def is_elastic(spark: SparkContext) -> bool:
    enabled = spark.getConf().get("spark.dynamicAllocation.enabled", "").lower() == "true"
    return enabled and not spark._jsc.sc().isLocal()


def present_slots(spark: SparkContext) -> int:
    context = spark._jsc.sc()
    return context.maxNumConcurrentTasks(context.resourceProfileManager().defaultResourceProfile())


def most_slots(spark: SparkContext) -> int | None:
    """The bound that the settings put on an elastic cluster."""
    conf = spark.getConf()
    cpus = float(conf.get("spark.task.cpus", "1"))
    bounds = [int(int(cores) / cpus)] if (cores := conf.get("spark.cores.max", None)) else []
    if executors := conf.get("spark.dynamicAllocation.maxExecutors", None):
        # Without the setting, a standalone executor takes all the cores of its machine.
        running = len(spark._jsc.sc().statusTracker().getExecutorInfos()) - 1
        each = int(int(conf.get("spark.executor.cores", "1")) / cpus)
        bounds.append(int(executors) * max(1, each, present_slots(spark) // max(1, running)))
    return min(bounds, default=None)


def planned_slots(spark: SparkContext) -> int:
    """For tasks that need not run together. An elastic cluster grows only for tasks that wait."""
    now = int(spark.defaultParallelism / float(spark.getConf().get("spark.task.cpus", "1")))
    return max(now, most_slots(spark) or UNBOUNDED_SLOTS) if is_elastic(spark) else now


@contextlib.contextmanager
def waiting_tasks(spark: SparkContext, count: int) -> Iterator[None]:
    """Tasks that do nothing but make Spark ask for executors."""
    tag = f"foldrace-waiting-{threading.get_ident()}"

    def wait() -> None:
        spark.addJobTag(tag)
        with contextlib.suppress(Exception):  # It ends by being cancelled.
            spark.parallelize(range(count), count).foreach(lambda _: threading.Event().wait())

    thread = InheritableThread(wait, daemon=True)
    thread.start()
    try:
        yield
    finally:
        while thread.is_alive():
            spark.cancelJobsWithTag(tag)
            thread.join(0.2)


def sure_slots(spark: SparkContext, parts: int, stopped: threading.Event) -> int:
    """For tasks that must all run at once, so only executors that have come are counted.

    An elastic cluster is first made to grow to a slot for each part, or as far as it will.
    """
    elastic = is_elastic(spark)
    setting = "spark.scheduler.maxRegisteredResourcesWaitingTime"
    patience = spark._jsc.sc().conf().getTimeAsMs(setting, "30s") / 1000

    def wanted() -> int:
        return max(1, min(parts, most_slots(spark) or parts)) if elastic else 1

    slots, grown = present_slots(spark), time.monotonic()
    if slots >= wanted():
        return slots
    with waiting_tasks(spark, max(1, parts)) if elastic else contextlib.nullcontext():
        while slots < wanted() and not stopped.wait(POLL_SECONDS):
            before, slots = slots, present_slots(spark)
            if slots != before:
                grown = time.monotonic()
            elif slots > 0 and time.monotonic() - grown > patience:
                break
    return max(1, slots)
