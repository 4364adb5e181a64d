"""Starts Spark for a workspace."""

import hashlib
import os
import re
import shutil
import sys
from importlib.util import find_spec
from typing import Any

from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, Fault, InputError
from bondloom.workspace.machine import usable_cores
from bondloom.workspace.settings import Engine

# These give DuckDB's meaning to the same SQL, so a workspace cannot change them.
_MEANING = {
    "spark.sql.ansi.enabled": "false",
    "spark.sql.storeAssignmentPolicy": "legacy",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
    "spark.sql.variable.substitute": "false",
}
_DEFAULTS = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.execution.arrow.pyspark.enabled": "true",
    # Planning these takes longer than they save.
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.optimizer.dynamicPartitionPruning.enabled": "false",
    "spark.sql.optimizer.runtime.bloomFilter.enabled": "false",
}
_ON_ONE_MACHINE = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.sql.shuffle.partitions": str(2 * usable_cores()),
}
_WHEN_SMALL = {
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.shuffle.partitions": "1",
}
_LOGGING = """rootLogger.level = warn
rootLogger.appenderRef.file.ref = file
appender.file.type = File
appender.file.name = file
appender.file.append = false
appender.file.fileName = ${env:BONDLOOM_SPARK_LOG}
appender.file.layout.type = PatternLayout
appender.file.layout.pattern = %d %p %c{1}: %m%n
"""


def storage_url(workspace: Workspace, settings: Engine) -> str:
    """A folder of the workspace's own, which a build may empty."""
    if not settings.storage:
        return f"file:{(workspace.private / 'spark' / 'storage').as_posix()}"
    base = settings.storage.rstrip("/")
    if "://" not in base:
        base = f"file:{(workspace.root / base).resolve().as_posix()}"
    return f"{base}/bondloom-{hashlib.sha256(bytes(workspace.root)).hexdigest()[:12]}"


def start_spark(workspace: Workspace, settings: Engine, is_small: bool) -> Any:
    from pyspark.logger import PySparkLogger
    from pyspark.sql import SparkSession

    # It would print every error, even those with which SQLMesh asks whether a table exists.
    PySparkLogger.getLogger("SQLQueryContextLogger").disabled = True
    home, is_local = workspace.private / "spark", settings.master.startswith("local")
    home.mkdir(exist_ok=True)
    catalogue = home / "catalogue"
    (home / "log4j2.properties").write_text(_LOGGING)
    log = workspace.log.with_name("spark.log")
    os.environ["BONDLOOM_SPARK_LOG"] = str(log)
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    if is_local:
        os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    options = [
        "-Xss16m -XX:+UseParallelGC -XX:ReservedCodeCacheSize=256m",
        "-XX:TieredStopAtLevel=1" if is_small else "",
        f"-Dlog4j2.configurationFile={(home / 'log4j2.properties').as_uri()}",
        f'"-Dderby.stream.error.file={catalogue}.log"',
    ]
    properties = {
        **_DEFAULTS,
        **(_ON_ONE_MACHINE if is_local else {}),
        **(_WHEN_SMALL if is_small else {}),
        "spark.driver.memory": f"{round(1024 * (settings.memory_gb or 4))}m",
        "spark.driver.defaultJavaOptions": " ".join(options),
        "spark.hadoop.javax.jdo.option.ConnectionURL": f"jdbc:derby:{catalogue};create=true",
        **settings.spark,
        **_MEANING,
        "spark.sql.warehouse.dir": f"{storage_url(workspace, settings)}/tables",
    }
    builder = SparkSession.builder.master(settings.master).appName("bondloom")
    try:
        return builder.config(map=dict(properties)).enableHiveSupport().getOrCreate()
    except Exception as error:
        cause = next((line for line in str(error).splitlines() if "Exception" in line), str(error))
        raise BuildError(f"Spark did not start: {cause.strip(': ')}\nIts log is {log}.") from error


def check_spark(workspace: Workspace, settings: Engine) -> None:
    """Raises if Spark cannot run here."""
    if not find_spec("pyspark"):
        key, cause = "name", "Spark is not installed"
        remedy = """Run pip install ".[spark]" in bondloom's folder."""
    elif not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        key, cause, remedy = "name", "Spark needs Java, and none was found", "Install Java 17."
    elif found := re.search(r"[][{}*?]", storage_url(workspace, settings)):
        key, cause = "storage", f"Spark would read the {found[0]} in its folder's path as a pattern"
        remedy = "Name a folder whose path has none."
    else:
        return
    raise InputError(Fault(workspace.settings.name, cause, remedy, column=f"engine.{key}"))
