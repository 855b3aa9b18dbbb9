"""A release's examples still print what they did with that release's library.

Usage: compatibility_test.py RELEASE PROGRAMS SUNDIALS_VERSION HAVE_KLU [--record]

Each file in results/ comes from --record on a build of that commit. Adaptive runs follow ARKODE's
default tables, so they are compared only on the versions that it holds.
"""

import json
import subprocess
import sys
from pathlib import Path

RESULTS = Path(__file__).with_name("results")
TOLERANCE = 1e-9
# The other keys count work or time it, and only have to be there.
VALUES = {"state", "error", "drift", "unprojected_drift", "initial_energy", "final_energy",
          "largest_rise", "largest_component"}

FIXED = [f"kepler --periods 2 {flags}" for flags in [
    *(f"--method {name}" for name in "none a b c d b1 b2 doy1 doy2 symmetric dg".split()),
    "--method c --table rk6 --invariants 1", "--method c --invariants 1,2,3,4",
    "--method c --solver newton", "--method d --solver anderson",
    "--method a --table midpoint", "--method b --table trapezoidal", "--method c --table gauss4",
    "--method d --table gauss4", "--method doy2 --table gauss4 --discrete-gradient avf",
    "--method symmetric --table gauss6", "--method dg --discrete-gradient symmetric-itoh-abe"]]
FIXED += ["gradient_flow --points 16 --steps 10", "schrodinger --unknowns 2000 --steps 10"]
SPARSE = ["gradient_flow --jacobian sparse --steps 10", "pendulum_chain --links 50 --steps 20"]
ADAPTIVE = ["rigid_body --time 20", "solar_system --days 5000", "kepler_minimal"]
ADAPTIVE_SINCE_7E00775 = ["solar_system --days 5000 --keep planets", "tutorial 3"]
# These are built only where their language or library is found.
OPTIONAL_SINCE_7E00775 = ["kepler_cvode", "kepler_fortran", "kepler_odeint", "spin_chain"]

# Runs whose released result was wrong: the tolerance that remains, and why.
SYMMETRY = (3e-4, "Gauss stages now start from half of the correction, so the step is symmetric")
CORRECTIONS = {
    ("433bd9b", "kepler --periods 2 --method d --table gauss4"): SYMMETRY,
    ("433bd9b", "kepler --periods 2 --method doy2 --table gauss4 --discrete-gradient avf"):
        SYMMETRY,
    ("7e00775", "solar_system --days 5000 --keep planets"):
        (1e-5, "a target whose rate is strong now gives way; the run's own error is 3e-5"),
}


def run(programs, command):
    name, *flags = command.split()
    text = subprocess.run([programs / name, *flags], check=True, capture_output=True,
                          text=True).stdout
    lines = dict(line.split(" = ") for line in text.splitlines())
    return {key: value if key in VALUES else "" for key, value in lines.items()}


def differences(release, command, released, now):
    tolerance = CORRECTIONS.get((release, command), (TOLERANCE,))[0]
    for key, values in released.items():
        if key not in now:
            yield f"{command}: {key} is no longer printed"
        elif not all(abs(float(a) - float(b)) <= tolerance
                     for a, b in zip(values.split(), now[key].split(), strict=True)):
            yield f"{command}: {key} was {values}, and is {now[key]}"


def main(release, programs, version, have_klu, record=None):
    path = RESULTS / f"{release}.json"
    results = json.loads(path.read_text()) if path.exists() else {}
    groups = {"any": FIXED + (SPARSE if have_klu == "ON" else []), version: list(ADAPTIVE)}
    if release != "433bd9b":
        groups[version] += ADAPTIVE_SINCE_7E00775
        groups["any"] += [name for name in OPTIONAL_SINCE_7E00775 if Path(programs, name).exists()]
    now = {group: {command: run(Path(programs), command) for command in commands}
           for group, commands in groups.items()}
    if record:
        lines = (f'"{group}": {{\n' + ",\n".join(f'  "{command}": {json.dumps(printed)}'
                                                 for command, printed in runs.items()) + "}"
                 for group, runs in {**now, **results}.items())
        path.write_text("{" + ",\n".join(lines) + "}\n")
        return 0
    found = [line for group in now if group == "any" or group in results
             for command, printed in now[group].items()
             for line in differences(release, command, results[group][command], printed)]
    return "\n".join(found) or 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
