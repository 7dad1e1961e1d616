"""A project as the optimisers take it: the remaining work, under dates that are all binding."""

from dataclasses import replace

from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import forward
from cpmopt.cpm.paths import required
from cpmopt.cpm.progress import no_sooner, remaining
from cpmopt.model.errors import listed
from cpmopt.model.project import Constraints, Project


def plain_project(project: Project) -> tuple[Project, list[str]]:
    project = remaining(project)
    activities = list(project.activities)
    native = project.rules.rules == "cpmopt"
    if native and not any(each.constraints and any(each.constraints[4:]) for each in activities):
        return project, []
    network = Network(project, [each.duration or 0 for each in activities])
    early, eased = forward(network), []
    overridden = {
        i for i, each in enumerate(activities) if each.constraints and each.constraints.manual
    }
    for link, head in enumerate(network.heads):
        position = network.clocks[head // 2].position
        if head // 2 in network.forced and position(required(network, early, link)) > position(
            early[head]
        ):
            overridden.add(head // 2)
    for index, activity in enumerate(activities):
        if index in overridden:  # it stays where its mandatory date has put it
            activities[index] = activity._replace(constraints=Constraints(round(early[2 * index])))
        elif activity.constraints:
            dates = Constraints(*activity.constraints[:4])
            position = network.clocks[index].position
            for end, name in enumerate(("start_by", "finish_by"), 2 * index):
                limit = network.ceilings.get(end)
                if not native and limit is not None and position(early[end]) > position(limit):
                    dates = dates._replace(**{name: round(early[end])})  # type: ignore[arg-type]
                    eased.append(activity.id)
            activities[index] = activity._replace(constraints=dates)
    for index in {link.after for link in project.links if link.type == "SF"}:
        activities[index] = no_sooner(activities[index], "S", network.origin)
    links = [link for link in project.links if link.after not in overridden]
    notices = [f"The file already misses the dates imposed on {listed(eased)}. They get no later."]
    return replace(project, activities=activities, links=links), notices * bool(eased)
