"use strict";

const collator = new Intl.Collator("en", { numeric: true });

function enliven(section) {
  const body = section.querySelector("tbody");
  const rows = [...body.rows];
  const heads = [...section.querySelectorAll("th")];
  heads.forEach((head, column) => head.addEventListener("click", () => {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const numeric = "numeric" in head.dataset;
    const keyed = rows.map((row) => {
      const text = row.cells[column].textContent;
      return { row, blank: !text, key: numeric ? parseFloat(text.replaceAll(",", "")) : text };
    });
    const order = (a, b) => (numeric ? a.key - b.key : collator.compare(a.key, b.key));
    keyed.sort((a, b) => a.blank - b.blank || sign * order(a, b) || 0);
    heads.forEach((other) => other.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    // Emptying the table first spares the browser a search for each row that it moves.
    body.textContent = "";
    keyed.forEach(({ row }) => body.append(row));
  }));

  const tools = section.querySelector(".tools");
  if (!tools) return;
  const more = tools.querySelector(".all");
  const texts = new Map();
  let most = Number(section.dataset.firstRows);

  function textOf(row) {
    if (!texts.has(row)) texts.set(row, [...row.cells].map((cell) => cell.textContent).join("\t").toLowerCase());
    return texts.get(row);
  }

  function refresh() {
    const words = tools.querySelector("[type=search]").value.toLowerCase().split(" ").filter(Boolean);
    const marked = tools.querySelector("[type=checkbox]")?.checked;
    let found = 0;
    for (const row of [...body.rows]) {
      row.hidden = (marked && !row.matches(".marked")) || !words.every((word) => textOf(row).includes(word));
      if (!row.hidden) found += 1;
      row.classList.toggle("further", found > most);
    }
    const count = `${found.toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
    tools.querySelector("output").value = found > most ? `${count}; the first ${most} are shown` : count;
    if (more) more.hidden = found <= most;
  }

  tools.addEventListener("input", refresh);
  heads.forEach((head) => head.addEventListener("click", refresh));
  more?.addEventListener("click", () => {
    most = Infinity;
    refresh();
  });
  refresh();
}

function offerPoints(curve) {
  const select = document.getElementById("deadline");
  const rows = [...document.querySelectorAll("#table-1 tbody tr")];
  const shown = (value) => value?.toLocaleString("en", { maximumFractionDigits: 2 }) ?? "";

  function choose(chosen) {
    const plan = new Map();
    curve.points.slice(0, chosen + 1).forEach((point) => {
      point.changes.forEach(([index, days, crew]) => plan.set(index, [days, crew]));
    });
    const body = document.querySelector("#choice tbody");
    body.textContent = "";
    const possible = curve.points[chosen].possible;
    curve.activities.forEach(([id, name, ownDays, ownCrew], index) => {
      const [days, crew] = plan.get(index) ?? [ownDays, ownCrew];
      const cells = [ownDays, days, ...(curve.crews ? [ownCrew, crew] : [])].map(shown);
      if (possible && (cells[0] !== cells[1] || cells[2] !== cells[3])) {
        const row = body.insertRow();
        [id, name, ...cells].forEach((text) => { row.insertCell().textContent = text; });
      }
    });
    const note = document.getElementById("unchanged");
    note.textContent = possible ? "Nothing needs to change." : "No plan meets this deadline.";
    note.hidden = body.rows.length > 0;
    body.parentElement.hidden = !note.hidden;
    select.selectedIndex = chosen;
    document.querySelectorAll(".chosen").forEach((each) => each.classList.remove("chosen"));
    [rows[chosen], document.getElementById(`point-${chosen}`)].forEach((each) => each?.classList.add("chosen"));
  }

  curve.points.forEach((point, at) => {
    select.add(new Option(point.label));
    rows[at].classList.add("pick");
    [rows[at], document.getElementById(`point-${at}`)].forEach((each) => each?.addEventListener("click", () => choose(at)));
  });
  select.addEventListener("change", () => choose(select.selectedIndex));
  choose(curve.best);
}

const curve = document.getElementById("curve");
if (curve) offerPoints(JSON.parse(curve.textContent));
document.querySelectorAll(".listing").forEach(enliven);
