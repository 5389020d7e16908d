"""For each train alone, the first speed at which the target is missed."""

from checker.probability.cheap.sampling import CheapSampling
from checker.probability.sampling import Sampling
from checker.probability.strategies.rare_event import ROUGHLY_COUNTABLE, doubts_about, first_guess
from checker.probability.target import Finding, first_reached


def critical_speeds(sampling: Sampling, overall: Finding) -> tuple[list[float | None], list[str]]:
    """In km/h, with any doubts. Where the samples are costly, each is that of all trains."""
    trains, target = sampling.sweep.bridge.trains, overall.target.pf
    if len(trains) == 1 or not isinstance(sampling, CheapSampling):
        return [first_reached(sampling.speeds, overall.reached)] * len(trains), []
    count = sampling.count
    is_countable = target * count.samples >= ROUGHLY_COUNTABLE
    if is_countable or not overall.estimates or not sampling.can_search:
        shares = count.tally.train_up_to[:, sampling.steps] / count.samples
        return [first_reached(sampling.speeds, by_speed >= target) for by_speed in shares], []
    speeds, doubtful = [], []
    for number, train in enumerate(trains):
        alone = sampling.prepared.for_train(number)
        pilot = alone.so_far(alone.responses.log_utilisation(alone.pilot, by_speed=True))
        label = f"critical speed {number + 1}"
        curve = alone.estimator.search("auto", target, label, first_guess(pilot, target))
        speeds.append(first_reached(sampling.speeds, curve.reached(target)))
        if doubts_about(alone.estimator, curve, target):
            doubtful.append(train.name)
    if not doubtful:
        return speeds, []
    return speeds, [
        f"The search for the critical speed did not converge for {', '.join(doubtful)}."
    ]
