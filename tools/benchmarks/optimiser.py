"""The wavelet optimiser beside gradient descent on its paper's problems, and its peaks beside a plain argmax.

python -m tools.benchmarks.optimiser [--shared FOLDER]
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ecgstation.arrays import Floats
from ecgstation.engine.optimiser import DIFFERENCE, HYPERBOLIC, Minimum, Objective, Wavelet, minimise
from tools.arguments import parser_with_shared
from tools.benchmarks.peaks import print_peaks
from tools.tables import print_table

TRIALS = 150  # as in the paper
MAX_ITERATIONS = 20_000


@dataclass(frozen=True)
class Problem:
    name: str
    objective: Objective
    limit: float
    """Each starting coordinate lies within this of 0."""
    optimum: tuple[float, ...]
    near: float
    """A search that ends within this of the optimum has found it."""
    spacing: float
    haar_support: int
    tolerance: float
    fixed_gains: tuple[float, ...]
    """Plain descent is given the best of these."""
    bounded: bool = True
    iterations: int = MAX_ITERATIONS
    descent_spacing: float | None = None
    """For both descents, where the wavelets' is too coarse to give a gradient."""

    @property
    def bounds(self) -> tuple[float, float]:
        return (-self.limit, self.limit) if self.bounded else (-np.inf, np.inf)

    def starting_points(self) -> Floats:
        return np.random.default_rng(0).uniform(-self.limit, self.limit, (TRIALS, len(self.optimum)))

    def errors(self, found: Minimum) -> Floats:
        errors: Floats = np.linalg.norm(found.position - self.optimum, axis=1)
        return errors


def rosenbrock() -> Problem:
    def valley(points: Floats) -> Floats:
        return 100 * (points[..., 1] - points[..., 0] ** 2) ** 2 + (1 - points[..., 0]) ** 2

    gains = (0.0015, 0.0019, 0.0025)  # at the optimum it is stable up to 0.002
    return Problem(
        "Rosenbrock",
        valley,
        2.048,
        (1, 1),
        near=0.01,
        spacing=0.0005,
        haar_support=10,
        tolerance=1e-6,
        fixed_gains=gains,
    )


def schwefel() -> Problem:
    """The paper gives no settings for it. These are the ones that it gives for another function on the same range."""

    def hills(points: Floats) -> Floats:
        return 418.9829 - points[..., 0] * np.sin(np.sqrt(np.abs(points[..., 0])))

    return Problem(
        "Schwefel",
        hills,
        500,
        (420.9687,),
        near=5,
        spacing=50,
        haar_support=10,
        tolerance=1e-4,
        fixed_gains=(1, 3),
        descent_spacing=0.01,
    )


def de_jong(noise_sd: float) -> Problem:
    """The noise is drawn afresh at each reading. No search settles in it, so each is cut short."""
    rng = np.random.default_rng(1)

    def bowl(points: Floats) -> Floats:
        return points[..., 0] ** 2 + rng.normal(0, noise_sd, points.shape[:2])

    name = f"De Jong, noise SD {noise_sd:,.0f}"
    return Problem(
        name,
        bowl,
        205,
        (0,),
        near=20.5,
        spacing=10,
        haar_support=20,
        tolerance=1e-3,
        fixed_gains=(0.002, 0.005, 0.01, 0.02, 0.05),
        bounded=False,
        iterations=200,
    )


def wavelet_search(problem: Problem) -> Minimum:
    return _search(problem, (Wavelet(problem.haar_support), *HYPERBOLIC, DIFFERENCE), problem.spacing)


def secant_descent(problem: Problem) -> Minimum:
    """The optimiser's own step on a plain gradient, which shows what the wavelets add."""
    return _search(problem, (DIFFERENCE,), problem.descent_spacing or problem.spacing)


def _search(problem: Problem, starts: Sequence[Wavelet], spacing: float) -> Minimum:
    return minimise(
        problem.objective,
        problem.starting_points(),
        spacing=spacing,
        step=problem.limit / 5,
        tolerance=problem.tolerance,
        bounds=problem.bounds,
        starts=starts,
        iterations_per_start=problem.iterations,
    )


def plain_descent(problem: Problem) -> Minimum:
    """A fixed multiple of the central difference: the one that finds the optimum most often, then most nearly."""

    def merit(found: Minimum) -> tuple[int, float]:
        errors = problem.errors(found)
        return int(np.sum(errors <= problem.near)), -float(np.median(errors))

    return max((_descend(problem, gain) for gain in problem.fixed_gains), key=merit)


def _descend(problem: Problem, gain: float) -> Minimum:
    position, spacing = problem.starting_points(), problem.descent_spacing or problem.spacing
    shifts = spacing * np.eye(position.shape[1])[:, None]
    moving, iterations = np.ones(TRIALS, bool), np.zeros(TRIALS, np.intp)
    while moving.any() and iterations.max() < problem.iterations:
        slope = (problem.objective(position + shifts) - problem.objective(position - shifts)).T / (2 * spacing)
        reached = np.clip(position - gain * slope * moving[:, None], *problem.bounds)
        iterations += moving
        moving &= np.linalg.norm(reached - position, axis=1) > problem.tolerance
        position = reached
    return Minimum(position, iterations)


def _problem_rows() -> Iterator[Sequence[object]]:
    methods = {"wavelets": wavelet_search, "descent, same step": secant_descent, "descent, fixed step": plain_descent}
    for problem in (rosenbrock(), schwefel(), de_jong(400), de_jong(4_000), de_jong(40_000)):
        for name, method in methods.items():
            found = method(problem)
            errors = problem.errors(found)
            yield (
                f"{problem.name} (within {problem.near:g})",
                name,
                np.sum(errors <= problem.near),
                f"{np.median(errors):.3g}",
                f"{np.median(found.iterations):,.0f}",
            )


def main() -> None:
    shared = parser_with_shared(__doc__).parse_args().shared
    print_table(["Problem", "Method", f"Found, of {TRIALS}", "Median error", "Median iterations"], _problem_rows())
    print_peaks(shared)


if __name__ == "__main__":
    main()
