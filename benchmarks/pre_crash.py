"""The car-to-car rear tests of Euro NCAP 2023 on both Toyotas, as the table of docs/pre-crash.md."""

from collections.abc import Iterator

from ecu_sim.scenarios.runner import run_scenario

VEHICLES = ("toyota-hybrid", "toyota-avensis")
SEEDS = range(3)


def cases() -> Iterator[tuple[str, str, dict[str, float]]]:
    for speed in (10, 15, 20, 30, 40, 50, 60, 70, 80):
        yield f"Stationary, {speed} km/h", "ccr-stationary", {"speed": speed}
    for speed in range(30, 81, 10):
        yield f"Moving at 20, {speed} km/h", "ccr-moving", {"speed": speed}
    for gap in 12, 40:
        for deceleration in 2, 6:
            label = f"Braking at {deceleration} m/s², {gap} m ahead"
            yield label, "ccr-braking", {"gap": gap, "deceleration": deceleration}


def worst_cells(scenario: str, keys: dict[str, float], vehicle: str) -> tuple[str, str]:
    """The warning's lead and the result, each the worst of the seeds."""
    drives = [run_scenario(scenario, keys, vehicle=vehicle, seed=seed) for seed in SEEDS]
    runs = [{figure.name: figure.value for figure in drive.outcome} for drive in drives]
    lead = (
        f"{min(run['warning_lead_s'] for run in runs):.2f}" if all(run["braked"] for run in runs) else "none"
    )
    if impacts_kmh := [run["impact_speed_kmh"] for run in runs if run["contact"]]:
        return lead, f"contact at {max(impacts_kmh):.0f} km/h"
    return lead, f"{min(run['least_gap_m'] for run in runs):.1f}"


def main() -> None:
    print("| Target | Hybrid: warning, s | Least gap, m | Avensis: warning, s | Least gap, m |")
    print("|---|---|---|---|---|")
    for label, scenario, keys in cases():
        cells = [cell for vehicle in VEHICLES for cell in worst_cells(scenario, keys, vehicle)]
        print(f"| {' | '.join((label, *cells))} |")


if __name__ == "__main__":
    main()
