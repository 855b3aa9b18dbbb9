"""Runs scripts/plot.py as a user would. The path of the kepler program is the one argument."""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from matplotlib.image import imread

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/plot.py"
KEPLER = sys.argv.pop()


class Plot(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_script(self, picture, source):
        return subprocess.run([sys.executable, SCRIPT, picture, source, self.folder / "out.png"],
                              capture_output=True, text=True)

    def draw(self, picture, source):
        result = self.run_script(picture, source)
        self.assertEqual(result.returncode, 0, result.stderr)
        pixels = imread(self.folder / "out.png")
        self.assertGreater((abs(pixels[..., 0] - pixels[..., 2]) > 0.2).sum(), 100, "no curves")
        return result.stdout

    def test_orbit(self):
        self.draw("orbit", KEPLER)

    def test_figure2_reports_round_off_that_grows(self):
        pattern = r"grows as t\^(\S+) to (\S+) \(the paper: t\^(\d)\)"
        lines = re.findall(pattern, self.draw("figure2", KEPLER))
        self.assertEqual(len(lines), 6)
        for rate, largest, papers_rate in lines:
            self.assertTrue(0 <= float(rate) < 3, rate)
            self.assertLess(float(largest), 1e-8 if papers_rate == "2" else 1e-11)

    def test_precision(self):
        table = self.folder / "table.csv"
        table.write_text("problem,method,seconds,error\nA,plain,1,1e-3\nA,plain,2,1e-6\n")
        self.draw("precision", table)
        table.write_text("a,b\n1,2\n")
        self.assertIn("no column 'problem'", self.run_script("precision", table).stderr)

    def test_stats(self):
        table = self.folder / "stats.csv"
        names = ("t steps corrected_steps iterations retries yielded_steps max_defect "
                 "max_correction max_relative_correction").split()
        table.write_text("".join(",".join(f"{name},{k * len(name)}" for name in names) + "\n"
                                 for k in range(4)))
        self.draw("stats", table)
        table.write_text("")
        self.assertIn("has no rows", self.run_script("stats", table).stderr)

    def test_a_missing_program_is_named(self):
        result = self.run_script("figure1", self.folder / "absent")
        self.assertRegex(result.stderr, r"^error: .*absent")


if __name__ == "__main__":
    unittest.main()
