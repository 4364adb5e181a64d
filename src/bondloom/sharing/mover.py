"""A program that moves an export's files into place, and that outlives a kill of the export.

No file system replaces several files in one step. Standard input has the JSON of a list of
[new, old] paths, with null for new where old is to be removed. A list that was cut moves nothing.
"""

import json
import signal
import sys
from pathlib import Path


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    for new, old in json.load(sys.stdin):
        try:
            if new is None:
                Path(old).unlink(missing_ok=True)
            else:
                Path(new).replace(old)
        except OSError as error:
            sys.exit(f"{old} cannot be replaced ({error.strerror}). Close it wherever it is open.")


if __name__ == "__main__":
    main()
