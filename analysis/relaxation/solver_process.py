"""Mixed-integer programs, each solved in a process of its own.

HiGHS hears no Ctrl-C, and prints on the standard output whatever it is told.
"""

import pickle
import subprocess
import sys
from typing import Any

_SCRIPT = """
import pickle, sys
from scipy.optimize import milp
print("\\n", milp(**pickle.load(sys.stdin.buffer)).mip_dual_bound, "is the bound")
"""


def dual_bound(**program: Any) -> float | None:
    """What `scipy.optimize.milp` makes of these arguments; None if it has no bound, or fails."""
    try:
        command = [sys.executable, "-P", "-c", _SCRIPT]
        said = subprocess.run(command, input=pickle.dumps(program), capture_output=True, check=True)
        return float(said.stdout.rpartition(b"is the bound")[0].rpartition(b"\n")[2])
    except (OSError, subprocess.CalledProcessError, ValueError):
        return None
