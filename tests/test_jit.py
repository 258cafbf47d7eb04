import subprocess
import sys
from pathlib import Path


def test_a_cached_kernel_notices_a_change_in_one_that_it_calls(folder):
    def result_with(value):
        Path("callee.py").write_text(f"from reliopt.jit import kernel\n@kernel\ndef inner():\n    return {value}\n")
        command = [sys.executable, "-B", "-c", "from caller import outer; print(outer(), len(outer.stats.cache_hits))"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    Path("caller.py").write_text(
        "from callee import inner\nfrom reliopt.jit import kernel\n@kernel\ndef outer():\n    return inner()\n"
    )
    assert [result_with(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
