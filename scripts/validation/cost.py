"""What the studies took to compute."""
from validation.paper_fits import published
from validation.runs import Json, archives, results
from validation.text import table


def line(name: str, runs: list[Json]) -> list[str]:
    hours = sum(run["wall_time"] * run["threads"] for run in runs) / 3600
    return [name, f"{len(runs):,}", f"{hours:.2f}"]


def cost_table() -> str:
    own = {row["study"] for row in published()} | {"size-effect", "damage-patterns", "m-convergence"}
    lines = []
    for is_own, total in (True, "The paper's own studies"), (False, "The repeats"):
        everything: dict[int, Json] = {}
        for study in sorted(archive.stem for archive in archives() if (archive.stem in own) == is_own):
            runs = results(study, "run,wall_time,threads")
            everything |= {run["run"]: run for run in runs}
            lines.append(line(f"`{study}`", runs))
        lines.append(line(f"**{total}**", list(everything.values())))
    return table(["Study", "Runs", "Core-hours"], lines)
