"""Running spx with one of its calls going wrong. mishap.c lists the kinds."""

import os
import random
import re
import subprocess
from pathlib import Path

from command import spx

# With SPX_EXHAUSTIVE=1 every call fails in turn, where otherwise a sample does.
IS_EXHAUSTIVE = bool(os.environ.get("SPX_EXHAUSTIVE"))


class Mishaps:
    def __init__(self, folder):
        self.library = folder / "mishap.so"
        source = Path(__file__).with_name("mishap.c")
        flags = ["-D_GNU_SOURCE", "-shared", "-fPIC", "-o", self.library]
        subprocess.run([*os.environ.get("CC", "cc").split(), *flags, source, "-ldl"], check=True)

    def run(self, arguments, kind="", at=0, status=None):
        settings = {"LD_PRELOAD": str(self.library), "MISHAP": kind, "MISHAP_AT": str(at)}
        return spx(*arguments, status=status, env={**settings, "SOURCE_DATE_EPOCH": "1"})

    def calls(self, arguments, kind, most=None):
        """Runs the command unharmed. Gives the numbers of its calls, or a sample and the last."""
        count = int(re.search(r"calls: (\d+)", self.run(arguments, kind, status=0).stderr)[1])
        if IS_EXHAUSTIVE or not most or count <= most:
            return range(1, count + 1)
        return [*sorted(random.Random(f"{kind} {count}").sample(range(1, count), most - 1)), count]
