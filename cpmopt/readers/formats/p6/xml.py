"""A P6 XML file as the tables of an .xer file, so that both forms have one meaning."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.p6.xer import Record, Tables
from cpmopt.readers.formats.p6.xml_calendars import calendar_data
from cpmopt.readers.formats.p6.xml_elements import line_of, parse, text_of
from cpmopt.readers.formats.p6.xml_fields import CODES, FLAGS, LAYOUTS
from cpmopt.support.wording import quoted

_PROJECTS = ("Project", "BaselineProject")
_BASE_CURRENCY = "1"  # its key in every P6 database
_TO_THE_MINUTE = len("2027-03-01 08:00")
_KEYS = {
    "TASK": "task_id",
    "TASKPRED": "task_pred_id",
    "TASKRSRC": "taskrsrc_id",
    "PROJCOST": "cost_item_id",
}


class _XmlRecord(Record):
    __slots__ = ("element",)
    element: Element


class XmlTables(Tables):
    """The tables of a P6 XML file, with an .xer file's names and codes."""

    program = "P6 XML"

    def __init__(self, data: bytes, file: str, diagnostics: Diagnostics) -> None:
        self.file = file
        self.diagnostics = diagnostics
        self._rows = defaultdict(list)

        root = parse(data, file, diagnostics)
        for element in root:
            if element.tag in _PROJECTS:
                self._add_project(element)
            elif element.tag in LAYOUTS:
                self._add(element)
        self.currency = self._currency(root)

        self._order_by_key()
        self._hang_from_roots()
        self._date_links_between_projects()
        self._join_role_limits()

    def place(self, record: Record) -> str:
        """The line and the element, since a file may be all on one line."""
        if not isinstance(record, _XmlRecord):
            return super().place(record)
        element = record.element
        name = text_of(element, "Id") or text_of(element, "Name") or text_of(element, "ObjectId")
        return f"{super().place(record)}, {element.tag} {quoted(name)}"

    def field_name(self, record: Record, field: str) -> str:
        if not isinstance(record, _XmlRecord):
            return field
        return LAYOUTS[record.element.tag].fields.get(field, [field])[0]

    def _add(self, element: Element, project_key: str = "") -> Record:
        """Add an element's record to its table."""
        layout = LAYOUTS[element.tag]
        texts = {child.tag: child.text.strip() for child in element if child.text}
        record = _record(element)
        for field, names in layout.fields.items():
            if text := next(filter(None, map(texts.get, names)), ""):
                record[field] = _translated(field, text)

        if project_key and element.tag != "Relationship":
            record["proj_id"] = project_key
        if element.tag == "Calendar":
            record["clndr_data"] = calendar_data(element, self.file, self.diagnostics)
        if record["phys_complete_pct"]:  # XML gives a share, and an .xer a percentage
            record["phys_complete_pct"] = f"{100 * self.number(record, 'phys_complete_pct'):g}"

        self[layout.table].append(record)
        return record

    def _add_project(self, element: Element) -> None:
        project = self._add(element)
        key = project["proj_id"] = project["proj_id"] or f"#{len(self['PROJECT'])}"

        # An .xer has the project itself as the top of its WBS.
        top = _record(element, proj_id=key, proj_node_flag="Y")
        top["wbs_id"] = text_of(element, "WBSObjectId") or f"top of {key}"
        top["wbs_short_name"] = project["proj_short_name"]
        top["wbs_name"] = text_of(element, "Name")
        self["PROJWBS"].append(top)

        for child in element.iter():
            if child.tag in LAYOUTS and child.tag not in _PROJECTS and len(child):
                self._add(child, key)
        self._complete_options(element, project)

    def _complete_options(self, element: Element, project: Record) -> None:
        """Some options stand in the project, in its ScheduleOptions or in both, by version."""
        for field, name in (
            ("critical_drtn_hr_cnt", "CriticalActivityFloatThreshold"),
            ("critical_path_type", "CriticalActivityPathType"),
        ):
            stated = _translated(field, text_of(element, f"ScheduleOptions/{name}"))
            project[field] = project[field] or stated

        if lag_calendar := text_of(element, "RelationshipLagCalendar"):
            if not self.of_project("SCHEDOPTIONS", project):
                self["SCHEDOPTIONS"].append(_record(element, proj_id=project["proj_id"]))
            options = self.of_project("SCHEDOPTIONS", project)[0]
            field = "sched_calendar_on_relationship_lag"
            options[field] = options[field] or _translated(field, lag_calendar)

    def _currency(self, root: Element) -> str:
        base = text_of(root, "GlobalPreferences/BaseCurrencyObjectId") or _BASE_CURRENCY
        codes = {each["curr_id"]: each["curr_short_name"] for each in self["CURRTYPE"]}
        return text_of(root, "DisplayCurrency/Currency/Id") or codes.get(base, "")

    def _order_by_key(self) -> None:
        """Put rows in an .xer's order. A link between two projects may be in both, and is one."""
        links = {tuple(link.items()): link for link in self["TASKPRED"]}
        self["TASKPRED"][:] = links.values()
        for table, field in _KEYS.items():
            _sort_by_number(self[table], field)

    def _hang_from_roots(self) -> None:
        """What names no WBS node above it is directly beneath its project."""
        nodes = self["PROJWBS"]
        tops = {node["proj_id"]: node["wbs_id"] for node in nodes if node["proj_node_flag"]}
        for node in nodes:
            if not node["proj_node_flag"]:
                node["parent_wbs_id"] = node["parent_wbs_id"] or tops.get(node["proj_id"], "")
        for task in self["TASK"]:
            task["wbs_id"] = task["wbs_id"] or tops.get(task["proj_id"], "")

    def _date_links_between_projects(self) -> None:
        """Few files save a link's own dates. Without a lag, they are those of its two ends."""
        tasks = {task["task_id"]: task for task in self["TASK"]}
        for link in self["TASKPRED"]:
            before = tasks.get(link["pred_task_id"])
            after = tasks.get(link["task_id"])
            if not before or not after or before["proj_id"] == after["proj_id"]:
                continue
            if self.number(link, "lag_hr_cnt"):
                continue

            leaves = "start" if link["pred_type"] in ("PR_SS", "PR_SF") else "end"
            arrives = "end" if link["pred_type"] in ("PR_FF", "PR_SF") else "start"
            early = before[f"act_{leaves}_date"] or before[f"early_{leaves}_date"]
            link["aref"] = link["aref"] or early
            link["arls"] = link["arls"] or after[f"late_{arrives}_date"]

    def _join_role_limits(self) -> None:
        """Early versions keep a role's limits apart from its one rate. Later ones join them."""
        rates = {rate["role_id"]: rate for rate in self["ROLERATE"]}
        joined = {rate["role_id"] for rate in self["ROLERATE"] if rate["max_qty_per_hr"]}
        limits = [limit for limit in self["ROLELIMIT"] if limit["role_id"] not in joined]
        for limit in limits:
            limit.update(rates.get(limit["role_id"], Record()) | limit)

        limited = {limit["role_id"] for limit in limits}
        others = [rate for rate in self["ROLERATE"] if rate["role_id"] not in limited]
        self["ROLERATE"][:] = others + limits


def _record(element: Element, **cells: str) -> Record:
    record = _XmlRecord(cells)
    record.element = element
    record.line = line_of(element)
    record.fields = []
    return record


def _sort_by_number(records: list[Record], field: str) -> None:
    records.sort(key=lambda record: (len(record[field]), record[field]))


def _translated(field: str, text: str) -> str:
    """A value as an .xer has it. One that is not known stays as it is, so that it can be named."""
    if field.endswith(("_date", "_date2")) or field in ("aref", "arls"):
        has_time = text[10:11] == "T"
        return text.replace("T", " ", 1)[:_TO_THE_MINUTE] if has_time else text
    if field.endswith("_flag"):
        return FLAGS.get(text, text)
    return CODES[field].get(text, text) if field in CODES else text
