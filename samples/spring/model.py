"""The misfit between a simulated spring and readings of its position, as a stream program.

It reads a line "STIFFNESS DAMPING" for each evaluation, and prints a line with the misfit.
"""

import math
import sys

STEP = 0.01
STEPS_BETWEEN_READINGS = 10


def reading(time: float) -> float:
    """Stands in for measured data: the exact motion for a stiffness of 4 and a damping of 0.6."""
    frequency = math.sqrt(4 - 0.3**2)
    return math.exp(-0.3 * time) * (math.cos(frequency * time) + 0.3 / frequency * math.sin(frequency * time))


def advance(state: complex, stiffness: float, damping: float) -> complex:
    """One Runge-Kutta step. The state's real part is the position, and its imaginary part the velocity."""

    def rate(at: complex) -> complex:
        return complex(at.imag, -stiffness * at.real - damping * at.imag)

    k1 = rate(state)
    k2 = rate(state + STEP / 2 * k1)
    k3 = rate(state + STEP / 2 * k2)
    k4 = rate(state + STEP * k3)
    return state + STEP / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def misfit(stiffness: float, damping: float, readings: list[float]) -> float:
    state, total = complex(1, 0), 0.0
    for position in readings:
        total += (state.real - position) ** 2
        for _ in range(STEPS_BETWEEN_READINGS):
            state = advance(state, stiffness, damping)
    return total


def main() -> None:
    # Whatever is slow to load is loaded here, once for all evaluations.
    readings = [reading(i * STEP * STEPS_BETWEEN_READINGS) for i in range(50)]
    for line in sys.stdin:
        stiffness, damping = map(float, line.split())
        try:
            print(misfit(stiffness, damping, readings), flush=True)
        except OverflowError:
            print("nan", flush=True)


if __name__ == "__main__":
    main()
