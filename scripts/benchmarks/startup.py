"""First and second runs of the README's and the tutorial's commands, installed from a wheel outside the checkout."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_PAGES = ("README.md", "docs/tutorials/first-design.md")
# In docs/reference/usage.md.
_TITLE_PICTURE = re.compile(r"^\$ (reliopt solve topohub:sndlib/germany50 .*)", re.MULTILINE)


def _commands() -> list[list[str]]:
    """Each as the arguments of Python."""
    text = "".join(Path(page).read_text("utf-8") for page in _PAGES)
    lines = _TITLE_PICTURE.findall(Path("docs/reference/usage.md").read_text("utf-8"))
    lines += re.findall(r"^\$ (reliopt .*)", text, re.MULTILINE)
    lines += re.findall(r"^\t\$\(BIN\)/(reliopt solve .*)", Path("Makefile").read_text("utf-8"), re.MULTILINE)
    examples = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    return [["-m", *shlex.split(line)] for line in lines] + [["-c", example] for example in examples]


def _timed(command: list[str | Path], **options: object) -> float:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, **options)  # type: ignore[call-overload]
    if done.returncode or "Compiling" in done.stderr:
        raise SystemExit(f"{command} failed, or had to compile: {done.stderr}")
    return time.perf_counter() - start


def _installed(folder: Path) -> tuple[Path, str]:
    """The new environment's Python, and a sentence about the wheel."""
    seconds = _timed([sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, "."])
    (wheel,) = folder.glob("*.whl")
    _timed([sys.executable, "-m", "venv", folder / "environment"])
    python = folder / "environment" / ("Scripts" if os.name == "nt" else "bin") / "python"
    _timed([python, "-m", "pip", "install", f"{wheel}[topohub]"])
    return python, f"`{wheel.name}` took {seconds:.0f} s to build, and has {wheel.stat().st_size / 1e6:.1f} MB."


def _name(arguments: list[str]) -> str:
    if arguments[0] == "-c":
        return "The README's Python example"
    flags = " ".join(word for word in arguments if word.startswith("--"))
    return f"`{arguments[2]} {arguments[3].split('/')[-1]} {flags}`"


def run() -> str:
    inherited = {name: value for name, value in os.environ.items() if not re.match("NUMBA|XDG|MPL|PYTHON", name)}
    times = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python, about_the_wheel = _installed(folder)
        shutil.copytree("instances", folder / "instances")
        for number, arguments in enumerate(_commands()):
            (home := folder / f"home-{number}").mkdir()
            environment = inherited | {"HOME": str(home), "NUMBA_CACHE_DIR": str(home / "numba")}
            times.append([_timed([python, *arguments], cwd=folder, env=environment) for _ in range(2)])
            print(_name(arguments), times[-1], flush=True)
    firsts, ratios = sorted(first for first, _ in times), sorted(first / second for first, second in times)
    return (
        f"A first run of these {len(times)} takes {firsts[0]:.2f} to {firsts[-1]:.2f} s, which is {ratios[0]:.2f} to "
        f"{ratios[-1]:.2f} times as long as the second.\n\n{about_the_wheel}"
    )
