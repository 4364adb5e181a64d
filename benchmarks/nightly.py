"""Times the builds of an ordinary night on the demo: python -m benchmarks.nightly"""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import measure
from bondloom.demo import write_demo


def main() -> None:
    with TemporaryDirectory() as folder:
        root = Path(folder)
        write_demo(root)
        history = root / "inputs" / "prices.csv"
        header, *rows = history.read_text().splitlines(keepends=True)
        last_day = rows[-1].partition(",")[0]
        history.write_text("".join([header, *(r for r in rows if not r.startswith(last_day))]))
        print(f"First build: {measure('build', root)}")
        print(f"Nothing new: {measure('build', root)}")
        delivery = root / "inputs" / "prices" / f"{last_day}.csv"
        delivery.parent.mkdir()
        delivery.write_text("".join([header, *(r for r in rows if r.startswith(last_day))]))
        print(f"One more day: {measure('build', root)}")


if __name__ == "__main__":
    main()
