"""How many CPUs this process may really use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# By the controller's name: its folder, and the files that hold the quota and its period.
# Version 2 of cgroups has one hierarchy, with no name.
_QUOTA_FILES = {"": ("cpu.max",), "cpu": ("cpu.cfs_quota_us", "cpu.cfs_period_us")}


def available_cpus(
    cgroups: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> int:
    """The CPUs in the affinity mask, capped by the tightest quota, which is rounded up."""
    # macOS has no affinity mask.
    affinity = getattr(os, "sched_getaffinity", None)
    cpus = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min([cpus, *_quotas(cgroups, membership)])


def _quotas(cgroups: Path, membership: Path) -> Iterator[int]:
    """A quota on this process's cgroup binds it, and so does one on any cgroup above."""
    for controller, names in _QUOTA_FILES.items():
        own = _own_cgroup(membership, controller)
        for cgroup in (own, *own.parents):
            folder = cgroups / controller / cgroup
            # There may be no such file, or a quota of "max".
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                if quota > 0:
                    yield math.ceil(quota / period)


def _own_cgroup(membership: Path, controller: str) -> PurePosixPath:
    with suppress(OSError):
        for line in membership.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                return PurePosixPath(path.lstrip("/"))
    return PurePosixPath()
