"""The compressive stress at which a member buckles, under each rule."""

import numpy as np

from ..layout.bounds import AISC_360, AISC_ASD, EN_1993, EULER_BY_AREA, NO_RULE
from ..layout.structure import Structure
from ..layout.workspace import Workspace
from ..simd.jit import inlined, routine
from ..simd.lanes import Lanes, fma, smaller, spread, sqrt, where

LOG_0658 = float(np.log(0.658))
EXPONENTIAL_TERMS = 18  # for every digit, up to an exponent of 1 in size


@routine
def rate_struts(structure: Structure, work: Workspace) -> None:
    """Set the reciprocal of each strut's buckling stress, for the design in each lane."""
    struts, design = structure.bounds.struts, work.design
    for strut in range(struts.count):
        group = structure.members.group[struts.member[strut]]
        rule, stress = struts.rule[group], euler_stress(structure, work, struts.member[strut])
        if rule == AISC_ASD:
            stress = aisc_asd(stress, struts.yield_stress[group])
        elif rule == AISC_360:
            stress = aisc_360(stress, struts.yield_stress[group])
        elif rule == EN_1993:
            stress = en_1993(stress, struts.yield_stress[group], struts.coefficient[group])
        design.buckling[strut] = struts.safety[group] / stress


@inlined
def euler_stress(structure: Structure, work: Workspace, member: int) -> Lanes:
    struts, modulus, design = structure.bounds.struts, structure.law.modulus, work.design
    group = structure.members.group[member]
    length = struts.length_factor[group] * work.drawn.length[member]
    if struts.rule[group] == NO_RULE:
        return spread(np.inf)
    if struts.rule[group] == EULER_BY_AREA:  # eq. 18
        return struts.coefficient[group] * modulus * design.area[group] / (length * length)
    stoutness = design.radius[group] / length
    return np.pi**2 * modulus * (stoutness * stoutness)  # eq. 17


@routine
def buckling_power(structure: Structure, work: Workspace, member: int) -> Lanes:
    """∂ ln(buckling stress) / ∂ ln(Euler's stress), by the formulas below."""
    struts, group = structure.bounds.struts, structure.members.group[member]
    ratio = struts.yield_stress[group] / euler_stress(structure, work, member)
    if struts.rule[group] == AISC_ASD:
        q = sqrt(ratio / 2.0)
        safety = 3.0 * q * (1.0 - q * q) / (40 / 3 + 3.0 * q - q * q * q)  # by ln q
        return where(q < 1.0, (q * q / (1.0 - q * q / 2.0) + safety) / 2.0, 1.0)
    if struts.rule[group] == AISC_360:
        return where(ratio <= 2.25, -LOG_0658 * ratio, 1.0)
    if struts.rule[group] == EN_1993:
        bow = struts.coefficient[group] * sqrt(ratio)
        phi = 0.5 * (1.0 + bow - 0.2 * struts.coefficient[group] + ratio)
        root = sqrt(phi * phi - ratio)
        power = (bow / 4.0 + ratio / 2.0 - ratio / (2.0 * (phi + root))) / root
        return where(phi + root > 1.0, power, 0.0)
    return spread(1.0)


@inlined
def aisc_asd(euler: Lanes, yield_stress: float) -> Lanes:
    """The column formula of AISC's allowable stress design, 1989."""
    q = smaller(sqrt(yield_stress / (2.0 * euler)), 1.0)  # slenderness over Cc
    stocky = (1.0 - q * q / 2.0) * yield_stress / (5 / 3 + 3.0 * q / 8.0 - q * q * q / 8.0)
    return where(q < 1.0, stocky, 12 / 23 * euler)


@inlined
def aisc_360(euler: Lanes, yield_stress: float) -> Lanes:
    """F_cr of AISC 360, section E3."""
    ratio = yield_stress / euler
    exponent, power = LOG_0658 * smaller(ratio, 2.25), spread(1.0)
    for k in range(EXPONENTIAL_TERMS, 0, -1):  # the library's exponential takes a lane at a time
        power = fma(power * (1.0 / k), exponent, 1.0)
    return where(ratio <= 2.25, power * yield_stress, 0.877 * euler)


@inlined
def en_1993(euler: Lanes, yield_stress: float, imperfection_factor: float) -> Lanes:
    """χ f_y of EN 1993-1-1, section 6.3.1.2."""
    square = yield_stress / euler  # of the relative slenderness
    phi = 0.5 * (1.0 + imperfection_factor * (sqrt(square) - 0.2) + square)
    return yield_stress * smaller(1.0 / (phi + sqrt(phi * phi - square)), 1.0)
