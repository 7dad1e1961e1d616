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
  const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join("\t").toLowerCase());
  tools?.addEventListener("input", () => {
    const words = tools.querySelector("[type=search]").value.toLowerCase().split(" ");
    const marked = tools.querySelector("[type=checkbox]")?.checked;
    rows.forEach((row, at) => {
      row.hidden = (marked && !row.matches(".marked")) || !words.every((word) => texts[at].includes(word));
    });
    tools.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  });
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
