"""A truss from Nastran's grids, rods and tubes."""

from itertools import chain
from math import pi
from pathlib import Path

import numpy as np

from ....trusses.errors import listing
from ....trusses.model import AXES, Floats
from ..decks import real
from ..draft import Bar, Draft, Stuff, refusal
from .bulk import Bulk
from .cards import Card, read_sections
from .control import Control, read_control
from .subcases import LOADS, SUPPORTS, add_subcases, implied_subcases, translations

_READ = """
    GRID GRDSET CORD2R CORD2C CORD2S CROD CONROD CTUBE PROD PTUBE MAT1 CONM2 LOAD SPCADD PARAM
    DESVAR DVPREL1
"""
# Settings of the solver, and definitions that do nothing until a card that is refused uses them.
_PASSIVE = """
    EIGR EIGRL EIGB NLPARM NLPCI NLSTEP PLOTEL MDLPRM DEBUG SET1 CORD1R CORD1C CORD1S MAT2 MAT8 MAT9
    PBAR PBARL PBEAM PBEAML PBUSH PELAS PGAP PSHEAR PSHELL PCOMP PSOLID
    EIGC SEQGP USET USET1 ASET ASET1 OMIT OMIT1 SPOINT PMASS PDAMP PVISC MAT4 MAT5 MATT1 TABLEM1
    TABLES1
"""
_OPTIMISATION = "DRESP1 DRESP2 DRESP3 DCONSTR DCONADD DOPTPRM DSCREEN DEQATN DTABLE DDVAL"
_DESIGN_LINKS = "DVPREL2 DVMREL1 DVMREL2 DVCREL1 DVCREL2 DVGRID DLINK"  # idle outside SOL 200
_DYNAMICS = """
    CDAMP1 CDAMP2 CDAMP3 CDAMP4 CVISC DLOAD RLOAD1 RLOAD2 TLOAD1 TLOAD2 DELAY DPHASE TIC TSTEP FREQ
    FREQ1 FREQ2 FREQ3 FREQ4 FREQ5 TABLED1 TABLED2 TABLED3 TABLED4 TABDMP1 RANDPS TABRND1
"""
_OTHER_MASSES = "CMASS1 CMASS2 CMASS3 CMASS4 CONM1"  # idle without gravity
_OTHER_LOADS = "FORCE2 MOMENT MOMENT1 MOMENT2 PLOAD PLOAD1 PLOAD2 PLOAD4 RFORCE SLOAD DAREA ACCEL1"
# These act only where the case control selects them, by a command that starts so.
_SELECTED = {
    "MPC": ("MPC", "MPCADD"),
    "TEMP": ("TEMP", "TEMPD", "TEMPRB", "TEMPP1", "TEMPADD"),
    "DEFO": ("DEFORM",),
    "NSM": ("NSM", "NSM1", "NSML", "NSML1", "NSMADD"),
}
_PASSIVE_PARAMETERS = """
    POST POSTEXT PRGPST OGEOM K6ROT GRDPNT COUPMASS PRTMAXIM MAXRATIO BAILOUT NOCOMPS SNORM OUGCORD
    PATVER OIBULK OMACHPR UNITSYS NASPRT SOLLIB
"""
_ALIGNED = 1e-6  # radians; small fields hold about seven digits
_MECHANICAL_PARAMETERS = "INREL CK1 CK2 CK3 CM1 CM2 CP1 CP2"


def read_nastran(path: Path) -> Draft:
    sections = read_sections(path)
    control, bulk = read_control(sections.executive, sections.case_control), Bulk(sections.cards)
    draft = Draft(title=control.title, density_is_mass=True)
    for place, name in list(control.unknown):
        if name[:4] in _SELECTED and not bulk.all(*_SELECTED[name[:4]]):
            control.unknown.remove((place, name))
            draft.notes.append(f"{place}: {name} is left out, as the model has no such set")
    idle = _idle_cards(control, bulk)
    _refuse_unknown(control, bulk, idle)
    if idle:
        names = listing(dict.fromkeys(card.name for card in idle), most=30)
        draft.notes.append(f"left out, as they cannot change the static answer: {names}")
    if sections.is_cut_short:
        draft.notes.append(f"{path} has no ENDDATA; check that it is whole")
    if bulk.all("DESVAR", *_OPTIMISATION.split()):
        draft.notes.append("the model's design variables and constraints are left out")
    mass_factor = _read_parameters(control, bulk, draft)
    turned = _add_grids(bulk, draft)
    add_subcases(bulk, control.subcases or implied_subcases(bulk, draft), draft, mass_factor)
    _add_masses(bulk, draft)
    _add_bars(bulk, control, draft)
    for node, (place, axes) in turned.items():
        _turn_support(place, node, axes, draft)
    return draft


def _idle_cards(control: Control, bulk: Bulk) -> list[Card]:
    """Those that are not read, and that nothing in this model's statics calls upon."""
    names = _DYNAMICS.split() + _DESIGN_LINKS.split() * (not control.is_optimisation)
    names += ["MATS1"] * bool(control.solution and not control.may_be_nonlinear)
    chosen = {subcase.sets["LOAD"][1] for subcase in control.subcases if "LOAD" in subcase.sets}
    for card in (card for card in bulk.all("LOAD") if card.whole(0) in chosen):
        chosen.update(card.whole(at + 1) for at in card.filled(2, 2))
    if not any(not control.subcases or card.whole(0) in chosen for card in bulk.all("GRAV")):
        names += _OTHER_MASSES.split()
    idle = bulk.all(*names)
    if control.subcases:  # without case control, any set may be meant
        idle += [c for c in bulk.all(*_OTHER_LOADS.split()) if c.whole(0) not in chosen]
        idle += bulk.all(*chain(*_SELECTED.values()))
    return idle


def _refuse_unknown(control: Control, bulk: Bulk, idle: list[Card]) -> None:
    known = {*f"{_READ} {_PASSIVE} {_OPTIMISATION}".split(), *LOADS, *SUPPORTS}
    passed = set(map(id, idle))
    unknown = control.unknown + [
        (card.place.rpartition(": ")[0], card.name[:20])
        for card in bulk.cards
        if card.name not in known and id(card) not in passed
    ]
    if not unknown:
        return
    places: dict[str, str] = {}
    for place, name in unknown:
        places.setdefault(name, place)
    (name, place), *others = places.items()
    also = listing((f"{name} ({Path(place).name})" for name, place in others), "or", most=6)
    raise refusal(
        place,
        f"{name} is not supported{also and f', nor is {also}'}; a truss has rods (CROD, CONROD, "
        "CTUBE), fixed supports, forces and gravity, so replace or remove the rest",
    )


def _read_parameters(control: Control, bulk: Bulk, draft: Draft) -> float:
    """Settles the kind of analysis, and returns the factor on masses."""
    cards = [(card.place, card.text(0), card.text(1)) for card in bulk.all("PARAM")]
    given = {name: (place, value) for place, name, value in cards + control.parameters}

    def number(name: str, default: float) -> float:
        return real(*given.pop(name)) if name in given else default

    is_large = number("LGDISP", -1) > 0
    if control.solution:
        draft.kind = "nonlinear" if is_large and control.may_be_nonlinear else "linear"
    draft.holds_idle_axes = given.pop("AUTOSPC", ("", "YES"))[1] != "NO" and draft.kind == "linear"
    mass_factor = number("WTMASS", 1.0)
    draft.density_is_mass = mass_factor == 1
    for name, (place, value) in given.items():
        if name in _MECHANICAL_PARAMETERS.split() and (name, value) != ("INREL", "0"):
            raise refusal(place, f"{name} changes the mechanics, and is not supported; remove it")
    if others := [name for name in given if name not in _PASSIVE_PARAMETERS.split()]:
        draft.notes.append(f"left out: PARAM {listing(others)}")
    return mass_factor


def _add_grids(bulk: Bulk, draft: Draft) -> dict[str, tuple[str, Floats]]:
    """Returns the nodes whose displacements run along other axes than the basic ones, and those."""
    defaults, *others = bulk.all("GRDSET") or [Card("", [], "GRDSET")]
    if others:
        raise refusal(others[0].place, "it is given twice; keep one")
    turned = {}
    for card in bulk.all("GRID"):
        node = card.node(0)
        position, motion = (
            bulk.frame(card.place, card.whole(at, defaults.whole(at, 0))) for at in (1, 5)
        )
        draft.add_node(card.place, node, position.point(card.vector(2)))
        draft.hold(card.place, node, translations(card if card.text(6) else defaults, 6))
        if motion.shape != "R" or not np.array_equal(motion.axes, np.eye(3)):
            turned[node] = card.place, motion.directions(draft.nodes[node])
    return turned


def _turn_support(place: str, node: str, axes: Floats, draft: Draft) -> None:
    """Held local axes will do if they span the same as some of the basic ones."""
    held = axes[sorted(draft.supports.get(node, ()))]
    if len(held) in (0, 3):
        return
    shares = np.linalg.norm(held, axis=0)  # of each basic axis
    if not (np.minimum(shares, abs(1 - shares)) < _ALIGNED).all():
        raise refusal(
            place,
            f"node {node} is held askew, in a local coordinate system (CD), which is not "
            "supported; give its supports along the basic axes",
        )
    draft.supports[node] = set(np.flatnonzero(shares > 0.5).tolist())
    letters = listing(AXES[axis] for axis in sorted(draft.supports[node]))
    draft.notes.append(
        f"{place}: the support in a local system (CD) holds node {node} along {letters}"
    )


def _add_masses(bulk: Bulk, draft: Draft) -> None:
    for card in bulk.all("CONM2"):
        draft.point(card.place, node := card.node(1))
        if card.vector(4).any() or card.text(2) == "-1" or card.real(3) < 0:
            if any(case.gravity.any() for case in draft.cases):
                raise refusal(
                    card.place, "give a positive mass at the node itself, without an offset"
                )
            draft.notes.append(f"{card.place}: a mass that is offset or negative is left out")
        else:
            draft.masses[node] = draft.masses.get(node, 0.0) + card.real(3)


def _add_bars(bulk: Bulk, control: Control, draft: Draft) -> None:
    designed = _designed_areas(bulk) if control.is_optimisation else {}
    bars: list[tuple[float, Bar]] = []  # with the number of the property, to order the groups
    numbers: set[int] = set()
    spread_masses = []
    for card in bulk.all("CROD", "CTUBE", "CONROD"):
        for at in [0] if card.name == "CONROD" else card.filled(0, 4):
            if (number := card.whole(at)) in numbers:
                raise refusal(card.place, f"element {number} is defined twice; keep one")
            numbers.add(number)
            if card.name == "CONROD":
                section, order, name, ends = card, np.inf, "CONROD", (card.node(1), card.node(2))
                material, area, spread = card.whole(3), card.real(4), card.real(7)
            else:
                order = card.whole(at + 1, number)
                section = bulk.one(card.place, order, "P" + card.name[1:])
                name, ends = f"{section.name} {order}", (card.node(at + 2), card.node(at + 3))
                material, area = section.whole(1), designed.get(order, _area(section))
                spread = section.real(5 if section.name == "PROD" else 4)
            stuff = _material(bulk.one(section.place, material, "MAT1"))
            bars.append((order, Bar(card.place, ends, name, area or None, stuff)))
            spread_masses += [section.place] * bool(spread)
    for _, bar in sorted(bars, key=lambda entry: entry[0]):
        draft.add_bar(bar)
    for place in spread_masses[:1]:
        if any(case.gravity.any() for case in draft.cases):
            raise refusal(place, "nonstructural mass (NSM) under GRAV is not supported; use FORCE")
        draft.notes.append(f"{place}: nonstructural mass (NSM) is left out")


def _area(section: Card) -> float:
    if section.name == "PROD":
        return section.real(2)
    diameter = section.real(2, None)
    wall = section.real(3) or diameter / 2
    if section.real(5) not in (0, diameter) or not 0 < wall <= diameter / 2:
        raise refusal(section.place, "give one diameter, and a wall of at most half of it")
    return pi * wall * (diameter - wall)


def _designed_areas(bulk: Bulk) -> dict[float, float]:
    """In an optimisation, the variables' first values replace the properties' own."""
    areas: dict[float, float] = {}
    for card in bulk.all("DVPREL1"):
        if card.text(1) != "PROD" or card.text(3) not in ("A", "4"):
            raise refusal(card.place, "only the area of a PROD can be a variable; remove this one")
        areas[card.whole(2)] = card.real(6) + sum(
            card.real(at + 1, None) * bulk.one(card.place, card.whole(at), "DESVAR").real(2, None)
            for at in card.filled(8, 2)
        )
    return areas


def _material(card: Card) -> Stuff:
    modulus = card.real(1)
    if not card.text(1) and card.text(3):
        modulus = 2 * (1 + card.real(3)) * card.real(2)
    return Stuff(card.place, modulus or None, card.real(4) or None)
