"""Executive and case control: the solution, and which loads and supports each subcase selects."""

import re
from dataclasses import dataclass, field, replace

from ...validation import shown
from ..decks import Line, real, whole
from ..draft import refusal

_LINEAR = "1 101 SESTATIC SESTATICS STATIC STATICS 24"
_NONLINEAR = "106 NLSTATIC NLSTATICS 400 NONLIN"
_OTHERS = "3 103 SEMODES MODES 5 105 SEBUCKL BUCKLING 200 DESOPT"
_LIST = re.compile(r"\s*(?:[-+.\d]|THRU|EXCEPT)", re.IGNORECASE)
_DMAP = re.compile(r"\s*(M?ALTER|COMPILE|SUBDMAP|DMAP|RESTART)\b", re.IGNORECASE)

# Commands count by their first four letters. These ask for output, or tune the solver.
_PASSIVE = """
    ACCE DISP ECHO EDE EKE ELDA ELFO ELST ELSU ESE FORC GPFO GPKE GPSD GPST GROU LINE MAXL MAXM MEFF
    MPCF NLPA NLST OLOA PAGE SEAL SET SPCF STRA STRE STRF SURF SVEC VECT VELO VOLU WEIG SMET RESV
    DESO DESS DESG DRSP DSAP POST DLOA FREQ TSTE SDAM CMET OFRE OTIM SDIS SVEL SACC DESV DESM
"""


@dataclass
class Subcase:
    place: str
    number: int = 1
    names: dict[str, str] = field(default_factory=dict)  # by LABE, SUBT and TITL
    sets: dict[str, tuple[str, int]] = field(default_factory=dict)  # LOAD and SPC, with the place
    is_static: bool = True
    preload: str = ""  # the place of a STATSUB, which stiffens the truss by another's load
    factors: list[float] | None = None  # of a SUBCOM, on the subcases before it


@dataclass
class Control:
    solution: str = ""
    title: str = ""
    subcases: list[Subcase] = field(default_factory=list)
    parameters: list[tuple[str, str, str]] = field(default_factory=list)  # place, name, value
    unknown: list[tuple[str, str]] = field(default_factory=list)  # place, name

    @property
    def is_optimisation(self) -> bool:
        return self.solution in ("200", "DESOPT")

    @property
    def may_be_nonlinear(self) -> bool:
        return self.solution in _NONLINEAR.split()


def read_control(executive: list[Line], case_control: list[Line]) -> Control:
    control = Control()
    for line in executive:
        _read_statement(control, line)
    if not case_control:
        return control
    current = common = Subcase(case_control[0].place)
    is_plotting = False
    for line in _joined(case_control):
        text = line.text.strip()
        word = re.split(r"[^A-Z0-9]", text.upper(), maxsplit=1)[0]
        key, value = word[:4], text.partition("=")[2].strip()
        if key == "OUTP":
            is_plotting = "(" in text  # the plotter has commands of its own
        elif word in ("SUBC", "SUBCA", "SUBCAS", "SUBCASE", "SUBCOM"):
            number = whole(line.place, text[len(word) :].strip(" =\t"))
            current = replace(common, place=line.place, number=number, names={})
            current.sets = dict(common.sets)
            current.factors = [] if word == "SUBCOM" else None
            control.subcases.append(current)
        elif word == "SUBSEQ" and current.factors is not None:
            texts = text[len(word) :].strip(" =\t").split(",")
            current.factors = [real(line.place, factor.strip()) for factor in texts]
        elif key in ("TITL", "SUBT", "LABE"):
            current.names[key] = value
        elif word in ("LOAD", "SPC"):
            current.sets[word] = f"{line.place}: {word}", whole(line.place, value)
        elif word == "STATSUB":
            current.preload = line.place
        elif key == "METH":
            current.is_static = False
        elif key == "ANAL" and value.upper()[:4] in ("STAT", "NLST", "MODE", "BUCK"):
            current.is_static = value.upper()[:4] in ("STAT", "NLST")
        elif key == "PARA":
            _, name, setting, *_ = [*re.split(r"[\s,=]+", text.upper()), "", ""]
            control.parameters.append((line.place, name, setting))
        elif key == "AUTO":
            control.parameters.append((line.place, "AUTOSPC", value.upper()))
        elif word == "SOL":
            _read_statement(control, line)
        elif key not in _PASSIVE.split() and not is_plotting:
            control.unknown.append((line.place, word[:20] or shown(text)))
    control.title = common.names.get("TITL", "")
    control.subcases = control.subcases or [common]
    control.unknown += [
        (s.preload, "STATSUB") for s in control.subcases if s.preload and s.is_static
    ]
    return control


def _joined(lines: list[Line]) -> list[Line]:
    """A list of numbers goes on after a comma at the end of a line."""
    commands: list[list[Line]] = []
    for line in lines:
        if commands and commands[-1][-1].text.endswith(",") and _LIST.match(line.text):
            commands[-1].append(line)
        else:
            commands.append([line])
    return [parts[0]._replace(text=" ".join(part.text for part in parts)) for parts in commands]


def _read_statement(control: Control, line: Line) -> None:
    if found := _DMAP.match(line.text):
        control.unknown.append((line.place, found[1].upper()))
    elif found := re.match(r"\s*SOL\b[\s=]*(\w*)", line.text.upper()):
        control.solution = found[1]
        if found[1] not in f"{_LINEAR} {_NONLINEAR} {_OTHERS}".split():
            raise refusal(
                line.place, f"SOL {found[1][:20]} is not supported; give a static one, such as 101"
            )
