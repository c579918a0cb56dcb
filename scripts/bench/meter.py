"""meter.py CORES COMMAND...: prints a command's wall seconds, CPU seconds and peak megabytes. Linux only.

It is a small process of its own because a child's peak memory starts from its parent's.
"""

import os
import sys
import time

cores, command = int(sys.argv[1]), sys.argv[2:]
if cores:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
silence = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ, file_actions=silence), 0)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(os.waitstatus_to_exitcode(status) != 0)
