"""A cluster on this machine's loopback interface, and what can be seen of it from outside."""

import ipaddress
import os
from contextlib import suppress
from pathlib import Path

TWO_EXECUTORS = "local-cluster[2,1,1024]"
ON_SPARK = f'[engine]\nspark_master = "{TWO_EXECUTORS}"\n'
_LISTENING = "0A"


def tasks_by_executor(session):
    """How many tasks each executor has finished."""
    summaries = session.sparkContext._jsc.sc().statusStore().executorList(True)
    executors = [summaries.apply(index) for index in range(summaries.size())]
    return {executor.id(): executor.completedTasks() for executor in executors if executor.id() != "driver"}


def listening_addresses():
    """The address of every TCP socket on which this process or a descendant listens. Linux only."""
    sockets = set()
    for process in _family(os.getpid()):
        for descriptor in Path(f"/proc/{process}/fd").glob("*"):
            with suppress(OSError):
                sockets.add(str(descriptor.readlink()))
    tables = Path("/proc/net").glob("tcp*")
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    return [_address(row[1]) for row in rows if row[3] == _LISTENING and f"socket:[{row[9]}]" in sockets]


def _family(ancestor):
    parents = {}
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            parents[int(status.parent.name)] = int(status.read_text().rpartition(")")[2].split()[1])
    family = [ancestor]
    for member in family:
        family += [process for process, parent in parents.items() if parent == member]
    return family


def _address(text):
    """The kernel prints an address as little-endian words, then a colon and the port."""
    words = bytes.fromhex(text.partition(":")[0])
    address = ipaddress.ip_address(b"".join(words[at : at + 4][::-1] for at in range(0, len(words), 4)))
    return getattr(address, "ipv4_mapped", None) or address
