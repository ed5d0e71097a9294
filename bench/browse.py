"""Measure reading a large database: commands, dashboard pages, and what an open dashboard costs.

usage: browse.py [--db FILE] [commands] [pages] [live]
FILE holds one campaign of a million runs, as `cluster.py --keep FILE scale` leaves it; without it one is
run first. Needs Linux, sqlite3 and chromium. Build first: cargo build --release
"""

import argparse
import http.client
import os
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from cluster import CORES, ORTHOTUNE, near_empty, orthotune, stored, wait_with_usage

MILLION = 1_000_000
PAGES = {
    "campaigns": "/",
    "overview": "/campaigns/1",
    "runs": "/campaigns/1/runs",
    "runs, one factor value": "/campaigns/1/runs?factor=pc%3D0.8",
    "runs, a status that none has": "/campaigns/1/runs?status=timeout",
    "runs, a factor value that none has": "/campaigns/1/runs?factor=pc%3D0.99",
}
BY_SETTING = "SELECT setting_number, avg(value) FROM results WHERE phase = 'design' GROUP BY 1"
CHROMIUM = [
    *["chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-proxy-server"],
    *["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    "--remote-debugging-port=0",  # Keeps it open.
]
WINDOW_SECONDS = 2.5
WINDOW_PAIRS = 10


def commands(database: Path, scratch: Path) -> None:
    ours = ["--db", str(database)]
    for label, command in {
        "report": [ORTHOTUNE, "report", *ours],
        "report --html": [ORTHOTUNE, "report", "--html", str(scratch / "report.html"), *ours],
        "runs --format csv": [ORTHOTUNE, "runs", "--format", "csv", *ours],
        "sqlite3 -csv, all results": ["sqlite3", "-csv", str(database), "SELECT * FROM results"],
        "query, mean by setting": [ORTHOTUNE, "query", BY_SETTING, *ours],
        "backup": [ORTHOTUNE, "backup", "--force", str(scratch / "copy.db"), *ours],
    }.items():
        started = time.perf_counter()
        usage = wait_with_usage(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        print(f"{label}: {time.perf_counter() - started:.2f} s, {usage.ru_maxrss >> 10} MB")


@contextmanager
def dashboard(database: Path) -> Iterator[tuple[int, str]]:
    """A fresh dashboard's process id and address."""
    command = [ORTHOTUNE, "dashboard", "--db", str(database), "--http", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr is not None
        try:
            yield process.pid, process.stderr.readline().split("/")[2]
        finally:
            process.terminate()


def fetch(address: str, path: str) -> tuple[float, str]:
    started = time.perf_counter()
    with closing(http.client.HTTPConnection(address)) as connection:
        connection.request("GET", path)
        reply = connection.getresponse()
        body = reply.read().decode()
    if reply.status != http.client.OK:
        raise SystemExit(f"{path} gave status {reply.status}")
    return time.perf_counter() - started, body


def pages(database: Path) -> None:
    for label, path in PAGES.items():
        with dashboard(database) as (_, address):
            started = time.perf_counter()
            fetched = [fetch(address, path) for _ in range(4)]
            times = [1000 * seconds for seconds, _ in fetched]
            cut_short = sum("Search older runs" in body for _, body in fetched)
            print(f"{label}: first {times[0]:.0f} ms, worst {max(times):.0f} ms, {cut_short} of 4 cut short")
            if label == "overview":
                while "<svg" not in fetch(address, f"{path}/analysis")[1]:
                    time.sleep(0.05)
                print(f"its effects, in the background: {time.perf_counter() - started:.2f} s")


def cpu_seconds(leader: int) -> float:
    """Of a process and, if it leads a process group, of the rest of the group."""
    ticks = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            fields = stat.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if leader in (int(stat.parent.name), int(fields[2])):
            ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


def runs_a_second(folder: Path) -> float:
    started, before = time.perf_counter(), stored(folder)
    time.sleep(WINDOW_SECONDS)
    return (stored(folder) - before) / (time.perf_counter() - started)


def watched(folder: Path, campaign: subprocess.Popen[bytes]) -> None:
    """Compares windows in which a browser follows the campaign with windows in which it is frozen."""
    with dashboard(folder / "orthotune.db") as (server, address):
        command = [*CHROMIUM, f"--user-data-dir={folder}/profile", f"http://{address}/campaigns/1"]
        campaign.send_signal(signal.SIGSTOP)
        browser = subprocess.Popen(command, stderr=subprocess.DEVNULL, process_group=0)
        try:
            time.sleep(8)  # The browser's start is not the dashboard's cost.
            campaign.send_signal(signal.SIGCONT)
            before, ratios = [cpu_seconds(server), cpu_seconds(browser.pid)], []
            for pair in range(WINDOW_PAIRS):
                rates = {}
                for is_open in (pair % 2 == 0, pair % 2 == 1):
                    os.killpg(browser.pid, signal.SIGCONT if is_open else signal.SIGSTOP)
                    rates[is_open] = runs_a_second(folder)
                ratios.append(rates[True] / rates[False])
            used = [cpu_seconds(server) - before[0], cpu_seconds(browser.pid) - before[1]]
        finally:
            campaign.send_signal(signal.SIGCONT)
            os.killpg(browser.pid, signal.SIGKILL)
            browser.wait()
    if used[0] == 0:
        raise SystemExit("the browser never asked the dashboard for anything")
    error = statistics.stdev(ratios) / WINDOW_PAIRS**0.5
    shares = [seconds / (WINDOW_PAIRS * WINDOW_SECONDS * CORES) for seconds in used]
    print(
        f"an open dashboard slows the campaign by {1 - statistics.mean(ratios):.1%} (standard error {error:.1%})"
    )
    print(f"share of all CPU time while open: dashboard {shares[0]:.1%}, browser {shares[1]:.1%}")


def live(scratch: Path) -> None:
    folder = near_empty(scratch, 10 * MILLION)
    command = [ORTHOTUNE, "run", "c.toml", "--log-level", "error"]
    with subprocess.Popen(command, cwd=folder) as campaign:
        try:
            time.sleep(5)
            watched(folder, campaign)
            while stored(folder) < MILLION and campaign.poll() is None:
                time.sleep(0.5)
            print(f"pages of a campaign that is running, at {stored(folder)} runs:")
            pages(folder / "orthotune.db")
            if campaign.poll() is not None:
                raise SystemExit("the campaign ended before the measurements did")
        finally:
            campaign.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--db", type=Path)
    parser.add_argument("parts", nargs="*")
    arguments = parser.parse_args()
    known = {"commands", "pages", "live"}
    parts = set(arguments.parts) or known
    if parts - known:
        parser.error(f"the parts are {', '.join(sorted(known))}")
    with tempfile.TemporaryDirectory() as name:
        scratch, database = Path(name), arguments.db
        if database is None and parts != {"live"}:
            database = near_empty(scratch, MILLION) / "orthotune.db"
            orthotune(database.parent, "run", "c.toml")
        if "commands" in parts:
            commands(database, scratch)
        if "pages" in parts:
            pages(database)
        if "live" in parts:
            live(scratch)


if __name__ == "__main__":
    main()
