"""What in a project keeps a simulation from seeing all of its risk."""

from collections.abc import Collection, Iterator

from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import Link, Project
from cpmopt.support.wording import listed


def blind_spots(project: Project, network: Network, uncertain: Collection[int]) -> Iterator[str]:
    """A warning for each kind. `network` is that of the work that remains."""
    placement = Placement(network, [each.duration or 0 for each in network.project.activities])
    exposed = _exposed(network, uncertain)

    def names(indices: list[int]) -> str:
        return listed([project.activities[index].id for index in sorted(indices)])

    if pinned := [index for index in placement.forced if _hides_delay(placement, index, exposed)]:
        yield (
            f"Mandatory or manual dates hold {names(pinned)} whatever happens before, which hides "
            "risk. Make them earliest dates, such as start_after."
        )
    if loose := _open_ends(placement, exposed):
        yield (
            f"No work waits for the finish of {names(loose)}, so an overrun there delays nothing "
            "else. Such open ends hide risk: link them to what follows."
        )
    if project.limits or project.file_limits:
        yield "Resource limits are not simulated, so a draw may use more than the file allows."
    if any(activity.estimate.window_cost for activity in project.to_do):
        yield "Window costs are not simulated. Give them as a running_cost to count them."
    if project.contract.peak_costs:
        yield "Peak costs are not simulated, and are left out of every cost."


def _exposed(network: Network, uncertain: Collection[int]) -> set[int]:
    """The uncertain activities, and all that follow them."""
    exposed = set(uncertain)
    for index in network.order:
        if index in exposed:
            exposed.update(network.heads[link] // 2 for link in network.leaving[index])
    return exposed


def _hides_delay(placement: Placement, index: int, exposed: set[int]) -> bool:
    network = placement.network
    if placement.forced[index].end % 2:  # a mandatory finish hides the activity's own overrun too
        return index in exposed
    return any(network.tails[link] // 2 in exposed for link in network.arriving[index])


def _open_ends(placement: Placement, exposed: set[int]) -> list[int]:
    """The work that may be late and whose finish holds nothing, but for what ends the project."""
    network = placement.network
    finishes = forward(placement)[1::2]
    last = max(finishes)
    return [
        index
        for index in exposed
        if index < network.project.work_count
        and placement.durations[index]
        and finishes[index] < last
        and not any(_passes_overrun(network.project.links[link]) for link in network.leaving[index])
    ]


def _passes_overrun(link: Link) -> bool:
    return link.from_end == "F" or (link.lag is not None and link.lag.percent > 0)
