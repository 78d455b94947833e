"""What spark-submit runs. It checks the versions before an import can fail on them."""

import sys

OLDEST_PYTHON = (3, 10)


def main() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "<<foldrace: Spark started Python {}.{}, and foldrace needs {}.{} or later. "
            "Set PYSPARK_PYTHON to one.>>".format(*sys.version_info[:2], *OLDEST_PYTHON)
        )
    import driver

    driver.main()


if __name__ == "__main__":
    main()
