"""A standalone Spark cluster on loopback: a master and two workers, each a process of its own."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

HOST = "127.0.0.1"


@contextmanager
def two_workers(folder):
    """Gives the [engine] settings for it. Each worker's logs are in a folder under `folder`."""
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    url, home = f"spark://{HOST}:{port}", Path(find_spec("pyspark").origin).parent
    environment = os.environ | {
        "SPARK_HOME": str(home),
        "SPARK_LOCAL_IP": HOST,
        "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false",
        "PYSPARK_PYTHON": sys.executable,
    }
    roles = {"master": ["master.Master", "--port", str(port)]}
    for name in ("one", "two"):
        roles[name] = ["worker.Worker", "-c", "1", "-m", "2g", "-d", folder / name, url]
    folder.mkdir()
    with ExitStack() as stack:
        for name, (kind, *options) in roles.items():
            command = [home / "bin" / "spark-class", f"org.apache.spark.deploy.{kind}"]
            log = stack.enter_context((folder / f"{name}.log").open("w"))
            process = subprocess.Popen(
                [*command, "--host", HOST, "--webui-port", "0", *options],
                env=environment,
                stdout=log,
                stderr=log,
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
        deadline = time.monotonic() + 120
        while (folder / "master.log").read_text().count("Registering worker") < 2:
            assert time.monotonic() < deadline, (folder / "master.log").read_text()
            time.sleep(0.5)
        yield f"""[engine]
name = "spark"
master = "{url}"
storage = "{folder / "storage"}"
[engine.spark]
"spark.driver.host" = "{HOST}"
"spark.driver.bindAddress" = "{HOST}"
"spark.executor.memory" = "2g"
"spark.sql.shuffle.partitions" = "4"
"spark.eventLog.enabled" = "true"
"spark.eventLog.compress" = "false"
"spark.eventLog.dir" = "{folder}"
"""
