"""What an installer picks on each platform has wheels, so that it needs no compiler."""

import subprocess
from pathlib import Path

import pytest
from uv import find_uv_bin

pytestmark = pytest.mark.slow
# It has no wheel, and nothing to compile.
ONLY_DATA = "font-roboto"


@pytest.mark.parametrize(
    ("platform", "python", "groups"),
    [
        # `uv run` installs the dev group too.
        ("x86_64-manylinux_2_28", "3.11", ["--group=dev"]),
        ("x86_64-apple-darwin", "3.13", ["--group=dev"]),
        ("aarch64-apple-darwin", "3.13", ["--group=dev"]),
        ("x86_64-pc-windows-msvc", "3.11", ["--group=dev"]),
        # cocotb has no wheel for it.
        ("aarch64-manylinux_2_28", "3.11", []),
    ],
    ids=["linux", "intel-mac", "arm-mac", "windows", "arm-linux"],
)
def test_each_package_that_is_picked_has_a_wheel(platform, groups, python):
    def resolve(*arguments, given=None):
        command = [find_uv_bin(), "pip", "compile", "--no-header", "--no-annotate", *arguments]
        command += ["--python-platform", platform, "--python-version", python]
        command += ["--no-python-downloads"]
        checkout = Path(__file__).parents[2]
        done = subprocess.run(
            command, cwd=checkout, input=given, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    # In one step, uv would go back to older versions that have wheels, as an installer does not.
    picked = resolve("pyproject.toml", *groups)
    resolve("-", "--no-deps", "--only-binary", ":all:", "--no-binary", ONLY_DATA, given=picked)
