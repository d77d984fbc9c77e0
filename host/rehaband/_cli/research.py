"""adapt, study and simulate."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rehaband

from .._io.files import refuse_overwriting
from . import options
from .learning import ModelOutput, print_model
from .options import Unit
from .output import print_json, print_table, printable


def adapt(
    model: options.ModelFile, datasets: options.Datasets, output: ModelOutput, json: options.Json = False
) -> None:
    """Make a model personal with a few of one person's repetitions.

    The model's own training data is not needed. A label that the model lacks is added as a new exercise.

    Example: rehaband adapt general.json my-repetitions -o personal.json
    """
    refuse_overwriting(output, [model, *datasets])
    general = rehaband.load_model(model)
    personal = rehaband.adapt(general, datasets)
    refuse_overwriting(output, [])  # the recordings that were opened meanwhile
    personal.save(output)
    added = [label for label in personal.labels if label not in general.labels]
    print_model(personal, output, json, added=added, adapted_from=general.id)


def study(
    datasets: options.Datasets,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The page; the JSON goes beside it.")],
    unit: Annotated[
        Unit | None, Option(help="set or motion. [default: motion if most labelled stretches are under 10 s]")
    ] = None,
    seed: Annotated[int, Option(help="For the tree and the neural net.")] = 0,
    jobs: Annotated[int | None, Option(help="Processes that run the folds. [default: one a core]")] = None,
    json: options.Json = False,
) -> None:
    """Compare classifiers, sensors and training sizes, as Lui's thesis does.

    Example: rehaband study my-dataset -o study.html
    """
    result = rehaband.study(datasets, output, unit=unit.value if unit else None, seed=seed, jobs=jobs)
    if json:
        print_json(result)
        return
    print(f"Wrote {printable(result.page)} and {printable(result.json)}")
    people = f"{len(result.people)} {'simulated ' * result.simulated}{'people' if result.people[1:] else 'person'}"
    print(f"{result.examples} {'windows' if result.unit == 'set' else 'motions'} of {people}\n")
    shares = [{one.name: f"{one.mean:.1%}" for one in part.classifiers} for part in result.splits.values()]
    print_table(("right", *result.splits), [(name, *(part[name] for part in shares)) for name in shares[0]])


def simulate(
    name: Annotated[
        str,
        Argument(
            metavar="NAME",
            help="shoulder: real shoulder sets, replayed. stroke: five exercises of a home programme. "
            "lui: Lui's 24 motions. doshi: Doshi's three tracks.",
        ),
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="DIR", help="The dataset folder to write.")],
    seed: Annotated[int, Option(help="The same seed gives the same files.")] = 0,
    people: Annotated[int | None, Option(help="How many people. [default: 11; shoulder 10]")] = None,
    rounds: Annotated[
        int | None, Option(help="How often each does each motion or set. [default: 10; shoulder 1, stroke 3]")
    ] = None,
    wearer: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="For shoulder and stroke, in place of --weakness: healthy, half-range, rests, holds, moderate, "
            "severe, moderate-plus or severe-plus.",
        ),
    ] = None,
    weakness: Annotated[float, Option(help="0 to 1: slower, smaller and more halting moves.")] = 0.0,
    tremor: Annotated[float, Option(help="0 to 1: shaking at 4 to 5.3 Hz.")] = 0.0,
    noise: Annotated[bool, Option(help="Sensor noise and bias.")] = True,
    json: options.Json = False,
) -> None:
    """Write simulated recordings, with their truth.

    They exercise the software. Their accuracy says nothing about people.

    Example: rehaband simulate stroke -o simulated --wearer moderate --people 3
    """
    files = rehaband.simulate(
        name,
        output,
        seed=seed,
        people=people,
        rounds=rounds,
        wearer=wearer,
        weakness=weakness,
        tremor=tremor,
        noise=noise,
    )
    if json:
        from .._simulation.simulate import sizes  # here, so that --help does not wait for NumPy

        people, rounds = sizes(name, people, rounds)
        facts = {"name": name, "seed": seed, "people": people, "rounds": rounds, "recordings": len(files)}
        print_json({"dataset": str(output), "simulated": True, **facts})
    else:
        print(f"Wrote {len(files)} simulated recordings to {printable(str(output))}")
