"""The Fortran module has every function and constant of the C headers, with the same arguments."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HEADERS = "".join(path.read_text() for path in sorted((ROOT / "arkode_projection").glob("*.h")))
C = re.sub(r"/\*[\s\S]*?\*/", "", HEADERS)
FORTRAN = re.sub(r"&\s*", "", (ROOT / "fortran/farkode_projection_mod.F90").read_text())
TYPES = {"ARKProj": "c_ptr", "SUNContext": "c_ptr", "void": "c_ptr", "FILE": "c_ptr",
         "sunrealtype": "c_double", "long": "c_long", "N_Vector": "N_Vector",
         "SUNMatrix": "SUNMatrix", "char": "c_char"}


def expected_passing(parameter):
    """The Fortran kind of a C parameter, and whether it is passed by value."""
    if parameter.endswith("[]"):
        return "c_ptr", False
    base = parameter.replace("const ", "").replace("*", " ").split()[0]
    kind = "c_funptr" if base.endswith("Fn") else TYPES.get(base, "c_int")
    by_reference = kind == base or ("*" in parameter and base not in ("void", "FILE"))
    return kind, not by_reference


def found_passing(arguments, body):
    declared = {}
    for kind, attributes, names in re.findall(r"\w+\((\w+)\)(.*) :: (.*)", body):
        for name in re.findall(r"\w+", names):
            declared[name] = (kind, "value" in attributes)
    return [declared[name] for name in re.findall(r"\w+", arguments)]


class Interface(unittest.TestCase):
    def test_every_function_is_bound_with_its_arguments(self):
        functions = re.findall(r"^[\w *]+ (ARKProj\w+)\(([^)]*)\);", C, re.MULTILINE)
        self.assertGreater(len(functions), 50)
        for name, parameters in functions:
            with self.subTest(name):
                self.assertRegex(FORTRAN, rf"(function|subroutine) F{name}\(")
                found = re.search(rf'\(([\w, ]*)\) bind\(C, name="{name}"\)([\s\S]*?)end ', FORTRAN)
                self.assertEqual(found_passing(*found.groups()),
                                 [expected_passing(each) for each in parameters.split(",")
                                  if each != "void"])

    def test_every_enumeration_has_the_same_values(self):
        def lists(pattern, text):
            return sorted(re.findall(r"ARKPROJ_\w+(?: = -?\d+)?", body)
                          for body in re.findall(pattern, text))

        self.assertEqual(lists(r"enum, bind\(C\)([\s\S]*?)end enum", FORTRAN),
                         lists(r"enum \{([\s\S]*?)\}", C))


if __name__ == "__main__":
    unittest.main()
