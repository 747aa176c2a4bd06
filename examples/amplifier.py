"""Size a transistor amplifier in ngspice, take it through its corners and tolerances, and verify it.

    apt-get install ngspice
    python examples/amplifier.py [EVALUATIONS]

The circuit is a common-emitter stage with or without an emitter follower before its load.
Every simulation is kept in amplifier.db, so a second start goes on where the first has ended.
"""

import re
import shutil
import subprocess
import sys

from pymoo.optimize import minimize

from pymoo_manyobj import (
    Choice,
    DesignProblem,
    Maximize,
    Minimize,
    Normal,
    Ordinal,
    Real,
    SurrogateMOEA,
    Uniform,
    knee,
    to_frame,
    verify,
)

NETLIST = """common-emitter amplifier
.model npn npn(is=2e-14 bf={beta} vaf=90 rb=40 cje=12p cjc=5p tf=0.4n)
.temp {celsius}
vcc vcc 0 {supply}
vin source 0 dc 0 ac 1
rsource source in 600
cin in base {coupling}
rtop vcc base {top}
rbottom base 0 {bottom}
q1 collector base emitter npn
rc vcc collector {collector}
rgain emitter tap {degeneration}
rbias tap 0 {emitter}
cbypass tap 0 {bypass}
{output_stage}
rload out 0 10k
cload out 0 200p
.control
op
let power = -v(vcc) * i(vcc)
let headroom = v(collector) - v(emitter)
print power headroom
ac dec 30 0.1 1g
meas ac gain max vdb(out)
let edge = gain - 3
meas ac low_cutoff when vdb(out)=edge rise=1
meas ac bandwidth when vdb(out)=edge fall=last
.endc
.end
"""
OUTPUT_STAGES = {
    "direct": "cout collector out 10u",
    "follower": "q2 vcc collector buffer npn\nrfollower buffer 0 {follower}\ncout buffer out 10u",
}
ROOM = {"celsius": 27, "supply": 12}
CORNERS = {"room": ROOM, "cold": {"celsius": -20, "supply": 11}, "hot": {"celsius": 85, "supply": 13}}
TOLERANCES = {
    "collector": Uniform(half_width=0.05, relative=True),
    "emitter": Uniform(half_width=0.05, relative=True),
    "bypass": Uniform(half_width=0.2, relative=True),
    "beta": Normal(mean=250, sd=40),
}
E6 = [10, 15, 22, 33, 47, 68]


def resistors(*multipliers):
    return Ordinal(options=[value * multiplier for multiplier in multipliers for value in E6])


def simulate(x):
    """A measurement that ngspice cannot take is left out, and the others still count."""
    netlist = NETLIST.format(output_stage=OUTPUT_STAGES[x["output"]].format(**x), **{"beta": 250} | x)
    printed = subprocess.run(
        ["ngspice", "-b"], input=netlist, capture_output=True, text=True, timeout=60
    ).stdout
    found = re.findall(r"^(gain|bandwidth|low_cutoff|power|headroom)\s*=\s*(\S+)", printed, re.M)
    return {name: float(value) for name, value in found} | {"capacitance": x["coupling"] + x["bypass"]}


def amplifier(**conditions):
    return DesignProblem(
        simulate,
        variables={
            "top": resistors(1000, 10_000),
            "bottom": resistors(100, 1000),
            "collector": resistors(100, 1000),
            "emitter": resistors(10, 100),
            "degeneration": Real(bounds=(1, 500), log=True),
            "coupling": Real(bounds=(1e-8, 1e-5), log=True),
            "bypass": Real(bounds=(1e-6, 1e-3), log=True),
            "output": Choice(options=list(OUTPUT_STAGES)),
            "follower": Real(bounds=(1e3, 1e5), log=True, when={"output": ["follower"]}),
        },
        objectives={
            "gain": Maximize(),
            "bandwidth": Maximize(log=True),
            "power": Minimize(log=True),
            "capacitance": Minimize(log=True),
        },
        # The first needs no simulation, so no design that breaks it is ever tried.
        constraints=[
            "1 <= 12 * bottom / (top + bottom) <= 4",
            "headroom >= 2",
            "gain >= 10",
            "low_cutoff <= 200",
        ],
        **conditions,
    )


def best_of(problem, n_eval):
    res = minimize(problem, SurrogateMOEA(journal="amplifier.db"), ("n_eval", n_eval), seed=1)
    if res.X is None:
        sys.exit("No design is feasible yet: give it more evaluations.")
    return to_frame(res).iloc[knee(res)].dropna()


if __name__ == "__main__":
    if shutil.which("ngspice") is None:
        sys.exit("This example needs the circuit simulator ngspice.")
    budget = int(sys.argv[1]) if len(sys.argv) > 1 else 240
    as_built = amplifier(scenarios=CORNERS, scatter=TOLERANCES)
    nominal = best_of(amplifier(scenarios={"room": ROOM}), budget // 3)
    sound = best_of(as_built, budget)
    print("The best compromise:", sound.to_string(float_format="{:.3g}".format), sep="\n")
    print(f"amplifier.db has {len(to_frame('amplifier.db'))} simulations")

    proof = verify(as_built, [dict(nominal), dict(sound)], n=budget, n_workers=2).set_axis(
        ["nominal", "sound"]
    )
    print(proof[["reliability", "reliability_low", "reliability_high", "limited_by"]])
