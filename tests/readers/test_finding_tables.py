"""Tables as strangers lay them out. Every table here is synthetic."""

import shlex

import openpyxl
import pytest
from helpers import CASES, column, problems, project, scheduled, workbook

import cpmopt

# A takes 3 days, B 4 after it, and C 5 after both: 12 days, however the table is laid out.
TWELVE_DAYS = {
    "no header": "A,3,\nB,4,A\nC,5,A;B",
    "no header, one link a cell": "A,3\nB,4,A\nC,5,A,B",
    "spaces, with a count of links": "S 0 0\nA 3 1 S\nB 4 1 A\nC 5 2 A B",
    "unknown words": "Xyz,Qrs,Tuv\nA,3,-\nB,4,A\nC,5,B",
    "I and J": "Kk,Dd,Pp\nH,3,\nI,4,H\nJ,5,I",
    "successors": "Ref,Days,Leads on to\nA,3,B\nB,4,C\nC,5,",
    "both directions": 'Ref,Days,Xx,Yy\nA,3,,"B,C"\nB,4,A,C\nC,5,"A,B",',
    "row numbers": "Task,Duration,Predecessors\nDig,3,\nPour,4,1\nFrame,5,2",
    "row numbers from 0": "Task,Duration,Predecessors\nDig,3,\nPour,4,0\nFrame,5,1",
    "the sheet's row numbers": "Task,Duration,Predecessors\nDig,3,\nPour,4,2\nFrame,5,3",
    "ids under an unknown header": "Tag line,Task Name,Predecessors,Duration\n"
    "A,Dig,,3\nB,Pour,A,4\nC,Frame,B,5",
    "0 for no link": "id,duration,predecessors\n1,3,0\n2,4,1\n3,5,1:2",
    "an unknown word for no link": "id,duration,predecessors\nA,3,ei mitään\nB,4,A\nC,5,B",
    "printed lists": "id,duration,predecessors\nA,3,[]\nB,4,['A']\nC,5,\"['A', 'B']\"",
    "ids with a short form": "id,duration,predecessors\nX1 (A),3,\nX2 (B),4,A\nX3 (C),5,A y B",
    "unquoted lists": "id,predecessors,duration\nA,,3\nB,A,4\nC,A,B,5",
    "arrows": "Pp,Qq,Rr\n1,2,3\n2,5,4\n5,9,5\n1,9,7",
    "a column for each activity": "Tâche;A;B;C\nDurée;3;4;5\nAntécédents;-;A;B",
    "a header partly repeated": "id,name,duration,predecessors\nA,Dig,3,\n\n"
    "ID,,Duration,\nB,Pour,4,A\nC,Frame,5,B",
    "a second table": "id,duration,predecessors\nA,3,\nB,4,A\nC,5,B\n\nid,duration,predecessors\n"
    "A,1,\nB,1,A",
    "workings": "Aa,Bb,Cc\nA,3,\nB,4,A\nC,5,B\n\nA,0,3\nB,3,7\nC,7,12",
    "results": "id,duration,predecessors\nA,3,\nB,4,A\nC,5,B\n\nCritical path,A-B-C,\n"
    "Project duration,12,",
    "workings to the right": "Task,Duration,Predecessors,,Task,Duration\nA,3,,,C,5\nB,4,A,,A,3\n"
    "C,5,B,,B,4",
    "workings beside a drawing": "id,duration,preds,,\nA,3,,,x\nB,4,A,,x\nC,5,(FS)B,,x\n,,,,x\n"
    "critical,days,,,x\nA,3,1,,\nC,5,0.4,,",
    "a gate": "kind,id,duration,preds\nTask,A,3,\nTask,B,4,A\nTask,C,5,B\nGate,Handover,,C",
    "a crew in words": "id,duration,preds,crew\nA,3,,Red\nB,4,A,Red\nC,5,B,Blue",
    "start and end": "id,duration,predecessors\nStart,,\nA,3,Start\nB,4,A\nC,5,B\nEnd,-,C",
    "a row for each link": "id,duration,pred,type,lag\nA,3,,,\nB,4,A,SS,3\nC,5,A,,\nC,5,B,FS,0",
    "three estimates": "Activity,Preds,a,m,b\nA,,1,2,9\nB,A,4,4,4\nC,B,2,5,8",
    "estimates beside a blank duration": "Act,Preds,Opt,Most,Pess,Duration\nA,,1,2,9,\nB,A,4,4,4,\n"
    "C,B,2,5,8,",
    "estimates in one cell": "id,duration,preds\nA,1-2-9,\nB,4,A\nC,2/5/8,B",
    "P6's codes": "task_code,task_type,target_drtn_hr_cnt,pred,pred_type\nM,TT_Mile,0,,\n"
    "A,TT_Task,24,M,PR_FS\nB,TT_Task,32,A,PR_FS\nC,TT_Task,40,B,PR_FS",
    "GanttProject": "ID,Duration,Predecessors\n0,3,\n1,4,0-SS=P3D\n2,5,1-FS>P0D;0-FF=P-1D",
}


@pytest.mark.parametrize("layout", TWELVE_DAYS)
def test_layouts(layout):
    assert scheduled(TWELVE_DAYS[layout]).duration == 12


@pytest.mark.parametrize(
    ("header", "days", "week", "start_to_start"),
    [
        ("Id;Nombre de tarea;Duración;Predecesoras", "días", "sem", "CC"),
        ("Id;Nome da Tarefa;Duração;Predecessoras", "dias úteis", "sems", "II"),
        ("N°;Nom de la tâche;Durée;Prédécesseurs", "jrs", "sm", "DD"),
        ("Nr.;Vorgangsname;Dauer;Vorgänger", "Tage", "Woche", "AA"),
        ("ID;Nome attività;Durata;Predecessori", "g", "sett", "II"),
        ("Ид.;Название задачи;Длительность;Предшественники", "дней", "нед", "НН"),
        ("Kimlik;Görev Adı;Süre;Öncüller", "gün", "hafta", "SS"),
        ("Kode;Nama Kegiatan;Durasi;Pendahulu", "hari", "minggu", "SS"),
        ("标识号;任务名称;工期;前置任务", "个工作日", "周", "SS"),
        ("번호;작업 이름;기간;선행 작업", "일", "주", "SS"),
    ],
)
def test_ms_project_in_its_languages(header, days, week, start_to_start):
    result = scheduled(f"{header}\n1;Aa;4 {days};\n2;Bb;1 {week};1{start_to_start}+2 {days}")
    assert (column(result, "name"), column(result, "finish")) == (["Aa", "Bb"], [4, 7])


@pytest.mark.parametrize(
    ("header", "days"),
    [
        ("Duración (semanas)", 10),
        ("Dauer in Stunden", 0.25),
        ("工期（周）", 10),
        ("Durasi_jam", 0.25),
    ],
)
def test_units_in_foreign_headers(header, days):
    assert scheduled(f"id,{header}\nA,2").duration == days


@pytest.mark.parametrize(
    ("name", "activity", "text"),
    [
        ("cp1250.csv", "A1", "Ściany nośne"),
        ("cp1253.csv", "A1", "Θεμελίωση"),
        ("cp1256.csv", "A1", "الأساسات"),
        ("gbk.csv", "A1", "基础施工"),
    ],
)
def test_code_pages(name, activity, text):
    assert cpmopt.schedule(cpmopt.read(CASES / "sheets" / name)).activities[activity].name == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Dış cephe işleri", "cp1254"), ("Zdění příček", "cp1250"), ("Fundações Ø200", "cp1252")],
)
def test_latin_code_pages_go_by_the_alphabet(name, encoding):
    assert column(scheduled(f"id,name,duration\nA,{name},1".encode(encoding)), "name") == [name]


@pytest.mark.parametrize(
    "text",
    [
        "id,duration,Floor\n1,5,1\n2,4,1\n3,3,2\n4,2,2",
        "id,duration,Bay\n1,5,0\n2,4,1\n3,3,1\n4,2,2",
        "id,duration,Requires\n1,5,\n2,4,crane",
        "id,duration,Source,Fin\n1,5,,soon\n2,4,quarry,late",
    ],
)
def test_columns_that_only_look_like_links_or_dates(text):
    assert scheduled(text).duration == 5


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Xx,Yy,Zz\nA,3,\nB,4,A\nC,5,B\nD,1,Q\nE,1,C", "'Q' is not the id"),
        ("Xx,Yy,Zz\nA,3,\nB,4,A;D\nC,5,B\nD,1,C", "form a loop"),
        ("id,duration,predecessors\n1,3,\n2,4,1\n4,5,2\n5,1,3", "'3' is not the id"),
        ("id,duration,predecessors\nA,3,\nB,,\nC,5,A", "the duration is missing"),
        ("id,duration,predecessors\nA,3,\n\nB,,A", "the duration is missing"),
        ("id,name,duration,predecessors\nA,Dig,3,\nA,Pour,3,", "stands more than once"),
        ("id,predecessors,duration,cost\n1,,3,5\n2,1,4,1,500", "beyond the last header"),
        ("id,duration,constraint\nA,1,2027-03-01", "--column start_after=constraint"),
        ("id,duration,cost\nA,1,low\nB,1,high", "--column normal_cost= to pass over it"),
        ("id,duration,predecessors\nA,1,\nB,9,\nC,1,\nD,1,A-C", "a run of them"),
        ("id,duration,predecessors\nA,3,\nB,5,A\n\nC,TBD,\nD,4,B", "'TBD' is not a length"),
        ("Activity,Time,Predecessors\nA,,\nB,,A", "the duration is missing"),
        ("name,colour\nDig,red", "no column gives the duration"),
    ],
)
def test_faults_are_reported_and_not_read_away(text, says):
    assert says in problems(text)


@pytest.mark.parametrize(
    ("text", "durations"),
    [
        ("Ref,Alpha,Beta,After\nA,2,7,\nB,6,3,A\nC,4,5,B", {12, 15}),
        ("A,2,7\nB,6,3,A\nC,4,5,A,B", {12, 15}),
        ("id,duration,Bay\n1,5,\n2,4,1\n3,3,1", {5, 9}),
        ("Item,Xx\nDig,4\nPour,9", {9}),
    ],
)
def test_each_offered_reading_can_be_pasted(cli, write, text, durations):
    asked = cli(f"schedule {write(text)}")
    offers = [line for line in asked.err.splitlines() if line.startswith("  --")]
    answers = [cli("schedule project.csv --format json", *shlex.split(each)) for each in offers]
    assert asked.code == 2
    assert {answer.json["duration"] for answer in answers} == durations


def test_a_question_asks_about_dates_at_the_same_time():
    assert "--date-order" in problems("Ref,Alpha,Beta,After,Start\nA,2,7,,01/02/2027\nB,6,3,A,")


def test_one_fault_on_sixty_rows_is_one_message():
    rows = "".join(f"A{n},{n} moons\n" for n in range(60))
    (message,) = problems("id,duration\n" + rows).splitlines()
    assert "59 more rows" in message


def test_pounds_are_not_in_doubt():
    read = project('id,duration,normal_cost\nA,1,"£8,500"\nB,1,"9,000"')
    assert [each.estimate.normal_cost for each in read.activities] == [8500, 9000]
    assert not any("--decimal" in notice for notice in read.notices)


def test_rows_and_header_row_choose_a_table(cli, write):
    write("id,duration\nA,3\nB,4\n\nxx,yy,zz\nP,7,\nQ,8,P")
    assert cpmopt.schedule(cpmopt.read("project.csv", rows="2..2")).duration == 3
    assert cpmopt.schedule(cpmopt.read("project.csv", header_row=5)).duration == 15
    write('activities = "project.csv"\nheader_row = 0\nrows = "6..7"', "job.toml")
    assert cpmopt.schedule(cpmopt.read("job.toml")).duration == 15
    write("name,project,command,rows\nfirst,project.csv,schedule,1..3", "bids.csv")
    assert cli("batch bids.csv --jobs 1 --format json").json["scenarios"][0]["duration"] == 4


@pytest.mark.parametrize(
    "text",
    [
        "id,name,duration,preds,cost\n1,Ground,5,,500\n2,  Dig,2,,200\n3,  Pour,3,2,300\n"
        "4,Frame,4,1,400",
        "id,duration,preds,cost\n1,5,,500\n1.1,2,,200\n1.2,3,1.1,300\n2,4,1,400",
        "id,name,duration,preds,cost\nA,Ground,,,500\nA1,Dig,2,,200\nA2,Pour,3,A1,300\n"
        "B,Frame,4,A,400",
        "id,duration,preds,cost,start,finish\n1,5,,500,2027-03-01,2027-03-05\n"
        "2,2,,200,2027-03-01,2027-03-02\n3,3,2,300,2027-03-03,2027-03-05\n"
        "4,4,1,400,2027-03-08,2027-03-11",
    ],
    ids=["indentation", "ids", "no duration", "dates"],
)
def test_a_summary_is_not_counted_twice(text):
    result = scheduled(text)
    assert (result.duration, column(result, "cost")) == (9, [200, 300, 400])


@pytest.mark.parametrize(
    "text",
    [
        "id,name,duration,preds\n1,Dig,5,\n2,  Pour,2,1\n3,  Cure,3,2",
        "id,name,duration,cost\n1,Dig,5,70\n2,  Pour,2,10\n3,  Cure,3,20",
        "id,wbs,duration,preds\n1,1.1,5,\n2,1.1.1,2,1\n3,1.2,3,2",
    ],
    ids=["linked to those beneath", "with a cost of its own", "nested codes"],
)
def test_work_that_only_looks_like_a_summary(text):
    assert column(scheduled(text), "id") == ["1", "2", "3"]


def test_a_workbook_indents_by_style(tmp_path):
    rows = [["id", "name", "duration"], [1, "Ground", 3], [2, "Dig", 2], [3, "Pour", 3]]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", Notes=[["Bid"]], Plan=rows))
    for cell in ("B3", "B4"):
        book["Plan"][cell].alignment = openpyxl.styles.Alignment(indent=1)
    book.save(tmp_path / "a.xlsx")
    assert column(cpmopt.schedule(cpmopt.read(tmp_path / "a.xlsx")), "id") == ["2", "3"]


def test_a_row_for_each_option():
    # Nine days are 5 + 4 for 100 + 260, or 3 + 6 for 180 + 200.
    assert (
        cpmopt.crash(cpmopt.read(CASES / "sheets/row_per_option.csv"), deadline=9).objective == 360
    )


def test_a_cost_for_each_day():
    result = cpmopt.schedule(cpmopt.read(CASES / "sheets/cost_per_day.csv"))
    assert column(result, "cost") == [5 * 70, 9 * 100, 3 * 50]


def test_assignments_give_work_and_crews():
    usage = cpmopt.resources(cpmopt.read(CASES / "sheets/assignments.xlsx"))
    assert (usage.work, usage.peak) == ((32 + 24 + 8) / 8, {"Labourer": 2, "Plumber": 1})


LINKED = "id,duration,predecessors,cost\nA,3,,100\nB,4,A,200\nC,5,B,300\n"


@pytest.mark.parametrize(
    "beneath",
    [
        "\nOverhead,500",
        "Razem,12",
        "Whole job,20,,600",
        "\nResource,Rate\nMason,250",
        "\nPaths\nA-B-C,40",
    ],
)
def test_figures_beneath_the_table_are_named_and_skipped(beneath):
    result = scheduled(LINKED + beneath)
    assert (column(result, "id"), "skipped" in " ".join(result.notices)) == (list("ABC"), True)


@pytest.mark.parametrize(
    ("text", "count", "days"),
    [
        (LINKED + "\nD,20", 4, 20),
        ("id,name,duration,preds\n1,Form,2,\n2,Pour,3,1\n\n3,Form,2,2\n4,Pour,3,3", 4, 10),
        ("id,duration,preds\n1,2,\n2,10,1\n2.1,6,1\n2.2,4,1\n3,5,2", 5, 17),
        ("id,duration,preds,start,finish\nS,2,,2027-03-01,2027-03-02\nA,1,,2027-03-01,2027-03-01\n"
         "B,1,A,2027-03-02,2027-03-02\nC,1,S;B,2027-03-03,2027-03-03", 4, 3),
        ("id,work,crew,Min crew,Avg crew,Max crew\nA,20,2,1,2,3\nB,20,4,2,4,9", 2, 10),
        ("id,Weeks,Shift\nA,2,Day\nB,1,Day", 2, 10),
        ("id,Weeks,start,finish\nA,2,2027-03-01,2027-03-14", 1, 10),
        ("Task,Duration,Predecessor row\nDig,3,\nPour,4,2\nFrame,5,3", 3, 12),
        ("Activity,Predecessor,to,tm,tp\nA,-,2,3,4\nB,A,3,5,7", 2, 8),
        ("Task,Start,Finish\nDig,0,3\nPour,3,8\nFrame,8,12", 3, 12),
        ("id,duration,preds,cost\nA,5,,100\n,4,,150\nB,6,A,200", 2, 11),
        ("Task,Start day,End day,Preds\nDig,1,3,\nPour,4,8,Dig\nFrame,16,20,Pour", 3, 20),
        ("id,name,duration,preds\nA,Dig,3,\nB,Pour,4,A\n\nP1,Order lift,30,", 3, 30),
        ("id,Duration (days),Unit\nA,2,hr\nB,3,week", 2, 3),
    ],
    ids=["work after a gap", "a second floor", "ids put in later", "work beside other work",
         "crew sizes are no estimates", "a shift is no unit", "weeks dated to Sunday",
         "the sheet's rows", "to is no event", "day numbers", "options without their id",
         "day numbers with a gap", "procurement after a gap", "the unit of a rate"],
)  # fmt: skip
def test_readings_that_are_easily_confused(text, count, days):
    result = scheduled(text)
    assert (len(result.activities), result.duration) == (count, days)


@pytest.mark.parametrize(
    "text",
    [
        "id,name,duration,preds,cost\n1,Ground,5,,550\n2,  Dig,2,,200\n3,  Pour,3,2,300",
        "id,name,duration,preds,cost\n1,GROUND,5,,500\n2,Dig,2,,200\n3,Pour,3,2,300",
    ],
    ids=["with a markup", "in capitals"],
)
def test_further_summaries(text):
    assert column(scheduled(text), "cost") == [200, 300]


def test_a_frame_without_a_header():
    import pandas

    frame = pandas.DataFrame([["A", 3, None], ["B", 4, "A"], ["C", 5, "B"]])
    assert cpmopt.schedule(cpmopt.read(frame)).duration == 12
