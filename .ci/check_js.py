"""Runs ESLint and `tsc --checkJs` on the browser code.

The files in unchecked_js.txt have no type annotations, and are left out. That list never grows.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = ROOT / "node_modules" / ".bin"
UNCHECKED = set((ROOT / ".ci" / "unchecked_js.txt").read_text().split())
TSC_FLAGS = [
    *("--allowJs", "--checkJs", "--noEmit", "--strict", "--pretty", "false"),
    *("--target", "es2024", "--module", "es2022", "--moduleResolution", "bundler"),
]


def found(pattern: str) -> list[str]:
    paths = [*(ROOT / "assets").rglob(pattern), *(ROOT / "tests").rglob(pattern)]
    return sorted(path.relative_to(ROOT).as_posix() for path in paths)


def type_errors(files: list[str], *flags: str) -> list[str]:
    """tsc's messages, less those about the unchecked files that it reads for their exports."""
    command = [str(TOOLS / "tsc"), *TSC_FLAGS, *flags, *files, *found("*.d.ts")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode and not done.stdout:
        return [f"tsc failed. {done.stderr}"]
    messages = re.split(r"\n(?=\S)", done.stdout.strip())
    return [text for text in messages if text and text.partition("(")[0] not in UNCHECKED]


def main() -> int:
    if not (shutil.which("node") and (TOOLS / "tsc").exists()):
        print("The JavaScript is not checked: that needs Node 20.19 or later, and `npm install`.")
        return 1 if os.environ.get("CI") else 0
    files = [name for name in found("*.js") if name not in UNCHECKED]
    if not files:
        return 0
    lint = subprocess.run([TOOLS / "eslint", "--config", ".ci/eslint.config.js", *files], cwd=ROOT)
    errors = type_errors([name for name in files if name.startswith("assets/")])
    # Under Node's types a timer is no number, so only the tests' own messages count there.
    in_node = type_errors([name for name in files if name.startswith("tests/")], "--types", "node")
    errors += [text for text in in_node if not text.startswith("assets/")]
    print("\n".join(errors) or f"No type errors in {len(files)} JavaScript files.")
    return 1 if errors or lint.returncode else 0


if __name__ == "__main__":
    sys.exit(main())
