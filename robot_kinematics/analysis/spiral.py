"""The closed form of a motion whose speed and turn rate each change at a steady rate."""

import cmath
import math

# Below this bend the closed form cancels, and a short series is good to rounding.
_SLIGHT_BEND = 1e-3
_BEND_TERMS, _TURN_TERMS = 4, 20


def displacement(speed: float, gain: float, turn: float, bend: float) -> complex:
    """The integral of (speed + gain u) exp(i (turn u + bend u²)), for u from 0 to 1."""
    if abs(bend) < _SLIGHT_BEND:
        moments = _moments(turn, 2 * _BEND_TERMS)
        terms = (speed * moments[2 * n] + gain * moments[2 * n + 1] for n in range(_BEND_TERMS))
        return sum(term * (1j * bend) ** n / math.factorial(n) for n, term in enumerate(terms))
    from scipy.special import erfcx

    # Fresnel's integrals, by the root that keeps erfcx on its quiet side.
    root, end = cmath.sqrt(-1j * bend), cmath.exp(1j * (turn + bend))
    root *= math.copysign(1.0, turn / bend + 1)
    start = -0.5j * turn / root
    plain = math.sqrt(math.pi) / (2 * root) * complex(erfcx(start) - end * erfcx(start + root))
    return speed * plain + gain * (end - 1 - 1j * turn * plain) / (2j * bend)


def _moments(turn: float, count: int) -> list[complex]:
    """The integrals of u**k exp(i turn u)."""
    if abs(turn) <= 1:
        powers = [(1j * turn) ** n / math.factorial(n) for n in range(_TURN_TERMS)]
        return [sum(p / (n + k + 1) for n, p in enumerate(powers)) for k in range(count)]
    end = cmath.exp(1j * turn)
    moments = [(end - 1) / (1j * turn)]
    for k in range(1, count):
        moments.append((end - k * moments[-1]) / (1j * turn))
    return moments
