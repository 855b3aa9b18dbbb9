"""Each folder of the library includes only those below it, and the core no ARKODE header."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LIBRARY = ROOT / "arkode_projection"
LAYERS = ["vectors", "invariants", "parts", "equations", "solve", "run", "binding", "interface"]


def includes(path):
    """All that the file includes, directly or through the project's headers."""
    found, waiting = set(), [path]
    while waiting:
        for name in re.findall(r'^#include [<"](.*)[>"]', waiting.pop().read_text(), re.MULTILINE):
            if name not in found and (ROOT / name).exists():
                waiting.append(ROOT / name)
            found.add(name)
    return found


class Layering(unittest.TestCase):
    def test_every_folder_has_its_place(self):
        self.assertEqual({path.name for path in LIBRARY.iterdir() if path.is_dir()}, set(LAYERS))

    def test_no_folder_looks_upwards(self):
        for height, layer in enumerate(LAYERS):
            above = [f"arkode_projection/{name}/" for name in LAYERS[height + 1:]]
            if "binding" in LAYERS[height + 1:]:
                above.append("arkode/")
            for path in (LIBRARY / layer).rglob("*.[ch]pp"):
                wrong = {name for name in includes(path) if name.startswith(tuple(above))}
                self.assertEqual(wrong, set(), path.name)


if __name__ == "__main__":
    unittest.main()
