"""The docs show only compiled code, and agree with the headers and the messages."""

import re
import textwrap
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIBRARY = ROOT / "arkode_projection"
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "examples/README.md",
         *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def without_comments(text):
    return re.sub(r"//.*|/\*[\s\S]*?\*/", "", text)


def trimmed(text):
    return "\n".join(line.strip() for line in textwrap.dedent(text).splitlines())


class Docs(unittest.TestCase):
    def test_code_comes_from_files_that_are_built(self):
        blocks = 0
        for page in PAGES:
            pattern = r"(?:<!-- from: (\S+) -->\n)?```(?:c|cpp|cmake|fortran)\n(.*?)```"
            for source, code in re.findall(pattern, read(page), re.DOTALL):
                with self.subTest(page=page.name, code=code):
                    self.assertRegex(source, r"^(examples|test)/")
                    self.assertIn(trimmed(code), trimmed(read(ROOT / source)))
                    blocks += 1
        self.assertGreater(blocks, 5)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([\w./]*)#?([\w-]*)\)", read(page)):
                path = page.parent / target if target else page
                self.assertTrue(path.exists(), f"{page.name}: {target}")
                if anchor:
                    titles = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
                                           for title in titles], page.name)

    def test_every_c_function_has_a_contract_and_a_twin(self):
        header = read(LIBRARY / "arkode_projection.h")
        functions = re.findall(r"(ARKProj\w+)\(", without_comments(header))
        # One comment may serve up to three declarations.
        groups = re.findall(r"\*/\n((?:\w[^;/]*;\n){1,3})", header)
        self.assertEqual(set(functions) - set(re.findall(r"\w+", "".join(groups))), set())

        twins = set(re.findall(r"ARKProj\w+", "".join(map(read, LIBRARY.glob("*.hpp")))))
        summary = read(LIBRARY / "summary.hpp").replace("_", "")
        for name in set(functions) - twins:
            self.assertIn(f" {re.sub('ARKProjGet(Num)?', '', name).lower()} = 0;", summary)

    def test_every_option_names_its_c_function(self):
        options = read(LIBRARY / "options.hpp").split("struct Options {")[1].split("\n};")[0]
        members = re.findall(r"(?:  //.*\n)?  \w.*;.*", options)
        self.assertGreater(len(members), 20)
        self.assertEqual([text for text in members if "ARKProjSet" not in text], [])

    def test_every_scalar_option_is_a_key_of_the_command_line(self):
        options = without_comments(read(LIBRARY / "options.hpp")).split("struct Options {")[1]
        scalars = re.findall(r"^  (?!N_Vector)\w+ (\w+) = ", options, re.MULTILINE)
        keys = re.findall(r'Key\{"(\w+)",\s+set_\w*(?:<&Options::)?\1',
                          read(LIBRARY / "interface/command_line.cpp"))
        self.assertEqual(sorted(keys), sorted(scalars))

    def test_the_docs_name_only_functions_that_exist(self):
        declared = set(re.findall(r"ARKProj\w*", "".join(map(read, LIBRARY.glob("*.h")))))
        for path in [*PAGES, *LIBRARY.glob("*.hpp")]:
            self.assertEqual(set(re.findall(r"ARKProj\w*", read(path))) - declared, set(), path)

    def test_the_indexes_are_complete(self):
        for folder, pattern, page in [(LIBRARY, "*.h*", "docs/reference.md"),
                                      (ROOT / "examples", "*.[cF]*", "examples/README.md")]:
            for path in set(folder.glob(pattern)) - {LIBRARY / "failure.hpp"}:  # it is internal
                self.assertIn(path.name, read(ROOT / page))

    def test_every_troubleshooting_entry_is_a_message(self):
        source = "".join(re.sub(r'"\s+"', "", read(path)) for path in LIBRARY.rglob("*.[ch]pp"))
        rows = re.findall(r"^\| ([^|]*) \|", read(ROOT / "docs/troubleshooting.md"), re.MULTILINE)
        self.assertGreater(len(rows), 20)
        for row in set(rows) - {"Message", "---"}:
            for part in row.split("…"):
                self.assertTrue(part.strip(" :;,") in source, part)


if __name__ == "__main__":
    unittest.main()
