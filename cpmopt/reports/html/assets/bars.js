// The bar chart. Only the rows in view are in the page, until it is printed.

// In pixels.
const ROW = 24; // as --row in the style
const PHONE = 560;
const NARROW = 860;
const PAPER = 980;
const CELL_PADDING = 12;
const INDENT = 10;
const WIDEST_DAY = 80;
const MARK_LABEL = 62;

const SPARE_ROWS = 10; // drawn beyond each edge of the view
const PADDING = 0.025; // of the time span, on each side
const TITLES = { id: "ID", name: "Name", days: "Days", crew: "Crew", start: "Start", finish: "Finish", float: "Float" };

const byId = (id) => document.getElementById(id);
const chart = JSON.parse(byId("programme").textContent);
const pane = byId("window");
const sheet = byId("sheet");
const rows = readRows();
const rowOf = new Map(rows.filter((row) => !row.isSummary).map((row) => [row.activity, row]));
const marks = [[chart.dataDate, "data-date", "Data date"], [chart.deadline, "deadline", "Deadline"]]
  .filter(([place]) => place !== null)
  .sort((a, b) => a[0] - b[0]);
const [first, last] = timeSpan();
const textWidths = measureColumns();

const state = {
  shown: rows,
  chosen: null,
  chain: new Set(), // the chosen activity and all that drive it
  zoom: 1,
  printing: false,
  columns: [],
  tableWidth: 0, // of the columns of text
  trackWidth: 0,
};

// Users' text enters the page only here, as text nodes.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function readRows() {
  const above = [];
  return chart.rows.map(([activity, level, cells, critical, work, done, slack, baseline, before]) => {
    const texts = Object.fromEntries(chart.columns.map((name, at) => [name, cells[at]]));
    const row = { activity, level, texts, critical, work, done, slack, baseline, before };
    row.isSummary = activity === null;
    row.parent = above[level - 1];
    row.words = `${texts.id}\t${texts.name}`.toLowerCase();
    above[level] = row;
    return row;
  });
}

// The bars, and the marks near them. One that is years away would leave the bars no room.
function timeSpan() {
  const places = rows.flatMap((row) => [...row.work, ...(row.baseline ?? []), ...(row.before ?? [])]);
  const start = places.reduce((a, b) => Math.min(a, b));
  const finish = places.reduce((a, b) => Math.max(a, b), start + 1);
  const reach = finish - start;
  const near = marks.map(([place]) => place).filter((place) => place >= start - reach && place <= finish + reach);
  const [from, to] = [Math.min(start, ...near), Math.max(finish, ...near)];
  return [from - (to - from) * PADDING, to + (to - from) * PADDING];
}

const isOnScale = ([place]) => place >= first && place <= last;
const share = (place) => (place - first) / (last - first);
const percent = (part) => `${(100 * part).toFixed(4)}%`;

// Columns

// The width that each column needs for its longest texts. An empty column is left out.
function measureColumns() {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = "bold 12px system-ui, sans-serif";
  const widths = new Map();
  for (const name of chart.columns) {
    const texts = rows.map((row) => row.texts[name]).filter(Boolean);
    const longest = texts.sort((a, b) => b.length - a.length).slice(0, 30);
    const needed = [TITLES[name], ...longest].map((text) => pen.measureText(text).width);
    if (texts.length) widths.set(name, Math.ceil(Math.max(...needed)) + CELL_PADDING);
  }
  if (rows.every((row) => row.texts.name === row.texts.id)) widths.delete("name");
  return widths;
}

// A narrow screen keeps its room for the bars. The figures of a row show when it is chosen.
function chooseColumns(room) {
  const label = textWidths.has("name") ? "name" : "id";
  let names = [...textWidths.keys()];
  if (room < NARROW) names = names.filter((name) => [label, "start", "finish", "float"].includes(name));
  if (room < PHONE) names = [label];

  const outline = INDENT * (2 + rows.reduce((most, row) => Math.max(most, row.level), 0));
  state.tableWidth = 0;
  state.columns = names.map((name) => {
    let width = textWidths.get(name);
    if (name === label) width = Math.min(width + outline, room * (room < PHONE ? 0.45 : 0.26));
    else if (name === "id") width = Math.min(width, room * 0.1);
    if (state.printing && name !== label) width *= 0.88; // the type is smaller
    const column = { name, width: Math.ceil(width), left: state.tableWidth, isLabel: name === label };
    state.tableWidth += column.width;
    return column;
  });
}

function layOut() {
  const room = state.printing ? PAPER : pane.clientWidth;
  chooseColumns(room);
  const fitted = Math.max(room - state.tableWidth, 1);
  const mostZoom = Math.max(1, (WIDEST_DAY * (last - first)) / fitted);
  if (!state.printing) state.zoom = Math.min(Math.max(state.zoom, 1), mostZoom);
  state.trackWidth = Math.floor(state.printing ? fitted : fitted * state.zoom);
  sheet.style.setProperty("--width", `${state.tableWidth + state.trackWidth}px`);
  byId("zoom-out").disabled = state.zoom === 1;
  byId("zoom-in").disabled = state.zoom === mostZoom;
  draw();
}

// Drawing

function draw() {
  const top = Math.max(0, Math.min(Math.floor(pane.scrollTop / ROW), state.shown.length));
  const inView = Math.ceil(innerHeight / ROW);
  let from = Math.max(0, Math.min(top, state.shown.length - inView) - SPARE_ROWS);
  let to = Math.min(state.shown.length, top + inView + SPARE_ROWS);
  if (state.printing) [from, to] = [0, state.shown.length];

  const head = headCells();
  const body = document.createDocumentFragment();
  state.shown.slice(from, to).forEach((row, at) => body.append(rowElement(row, from + at)));
  sheet.querySelector("thead tr").replaceChildren(...head);
  sheet.querySelector("tbody").replaceChildren(...gap(from), body, ...gap(state.shown.length - to));
}

function gap(count) {
  if (!count) return [];
  const line = element("tr", "gap");
  line.style.height = `${count * ROW}px`;
  return [line];
}

function headCells() {
  const cells = state.columns.map(({ name, width, left }) => {
    const cell = element("th", name, TITLES[name]);
    Object.assign(cell.style, { width: `${width}px`, left: `${left}px` });
    return cell;
  });
  return [...cells, element("th", "track", ...scaleParts(), ...markParts())];
}

function placed(part, place) {
  part.style.left = percent(share(place));
  return part;
}

function scaleParts() {
  const dayPixels = state.trackWidth / (last - first);
  const from = state.printing ? first : first + pane.scrollLeft / dayPixels;
  const to = state.printing ? last : Math.min(last, from + pane.clientWidth / dayPixels);
  return ticks(chart.epoch, from, to, dayPixels)
    .filter(([place]) => place >= first)
    .flatMap(([place, label]) => {
      const fits = (last - place) * dayPixels > 7 * label.length;
      return [element("i"), element("b", "", fits ? label : "")].map((part) => placed(part, place));
    });
}

function markParts() {
  const drawn = marks.filter(isOnScale);
  const pixels = drawn.map(([place]) => share(place) * state.trackWidth);
  return drawn.flatMap(([place, kind, label], at) => {
    // A label turns to the left of its line where the edge or the other one leaves no room.
    const isLeftward = at + 1 < drawn.length
      ? pixels[at + 1] - pixels[at] < 2 * MARK_LABEL && pixels[at] > MARK_LABEL
      : state.trackWidth - pixels[at] < MARK_LABEL;
    const words = element("b", isLeftward ? "mark leftward" : "mark", label);
    return [element("i", kind), words].map((part) => placed(part, place));
  });
}

function rowElement(row, at) {
  const line = element("tr", "", ...state.columns.map((column) => textCell(row, column)), trackCell(row));
  line.dataset.at = at;
  line.classList.toggle("summary", row.isSummary);
  line.classList.toggle("top", row.isSummary && row.level === 0);
  line.classList.toggle("critical", row.critical);
  line.classList.toggle("chain", state.chain.has(row.activity));
  line.classList.toggle("chosen", row === state.chosen);
  return line;
}

function textCell(row, { name, left, isLabel }) {
  const text = row.texts[name] || (isLabel ? row.texts.id : "");
  const cell = element("td", name, text);
  cell.title = text;
  cell.style.left = `${left}px`;
  if (!isLabel) return cell;

  const indent = state.columns.length > 1 ? INDENT : INDENT / 2;
  cell.style.paddingLeft = `${5 + indent * row.level + (row.parent && !row.isSummary ? indent : 0)}px`;
  if (row.isSummary) {
    const fold = element("button", "fold");
    Object.assign(fold, { tabIndex: -1, ariaExpanded: !row.folded, ariaLabel: row.folded ? "Unfold" : "Fold" });
    cell.prepend(fold);
  }
  return cell;
}

// Each bar of a row as its class, start and finish.
function barsOf(row) {
  const [start, finish] = row.work;
  const isMilestone = start === finish;
  const shape = isMilestone ? "milestone" : row.isSummary ? "span" : "work";
  return [
    row.before && ["before", ...row.before],
    row.baseline && ["baseline", ...row.baseline],
    row.slack !== null && ["slack", finish, row.slack],
    [row.critical && shape !== "span" ? `${shape} urgent` : shape, start, finish],
    row.done !== null && row.done > start && ["done", start, row.done],
  ].filter(Boolean);
}

function trackCell(row) {
  return element("td", "track", ...barsOf(row).map(([kind, start, finish]) => {
    const bar = placed(element("i", kind), start);
    if (finish > start) bar.style.width = percent(share(finish) - share(start));
    return bar;
  }));
}

function drawKey() {
  const used = new Set(rows.flatMap((row) => barsOf(row).map(([kind]) => kind)));
  marks.filter(isOnScale).forEach(([, kind]) => used.add(kind));
  const labels = {
    "work urgent": "Critical", work: "Other work", "milestone urgent": "Critical milestone",
    milestone: "Milestone", span: "Summary", done: "Done", slack: "Float", before: "Before this plan",
    baseline: "Baseline", "data-date": "Data date", deadline: "Deadline",
  };
  const keys = Object.entries(labels).filter(([kind]) => used.has(kind));
  byId("key").append(...keys.map(([kind, label]) => element("span", "", element("i", kind), label)));
  const remarks = marks.filter((mark) => !isOnScale(mark))
    .map(([place, , label]) => `The ${label.toLowerCase()} is far ${place < first ? "before" : "after"} the work.`);
  if (!chart.epoch) remarks.push("The scale is in working days.");
  byId("key").append(remarks.join(" "));
}

function drawArrows() {
  const head = sheet.querySelector("thead").offsetHeight;
  const heights = new Map(state.shown.map((row, at) => [row.activity, head + (at + 0.44) * ROW]));
  const x = (activity, end) => state.tableWidth + share(rowOf.get(activity).work[end === "S" ? 0 : 1]) * state.trackWidth;
  const path = [];
  for (const after of state.chain) {
    // Between two large summaries every pair is linked, so only the chosen one's links are drawn.
    const drivers = after === state.chosen.activity ? driversOf(after) : chart.drivers[after];
    for (const [, before, type] of drivers) {
      if (!heights.has(before) || !heights.has(after)) continue;
      const down = Math.sign(heights.get(after) - heights.get(before));
      const tip = heights.get(after) - 6 * down;
      path.push(`M${x(before, type[0])} ${heights.get(before)}H${x(after, type[1])}V${tip}`);
      path.push(`m-3 ${-4 * down}l3 ${4 * down}l3 ${-4 * down}`);
    }
  }
  byId("arrows").firstChild.setAttribute("d", path.join(""));
}

// Folding and searching

function searchWords() {
  return byId("find").value.toLowerCase().split(" ").filter(Boolean);
}

const isFiltered = () => searchWords().length > 0 || byId("only-critical").checked || byId("only-chain").checked;

// The activities that pass the filters, and their summaries. A summary's name finds its work.
function wantedRows() {
  const words = searchWords();
  const [onlyCritical, onlyChain] = [byId("only-critical").checked, byId("only-chain").checked];
  const wanted = new Set();
  for (const row of rows) {
    row.isFound = row.parent?.isFound || words.every((word) => row.words.includes(word));
    if (row.isSummary || !row.isFound) continue;
    if ((onlyCritical && !row.critical) || (onlyChain && !state.chain.has(row.activity))) continue;
    for (let each = row; each && !wanted.has(each); each = each.parent) wanted.add(each);
  }
  return wanted;
}

function refresh() {
  const wanted = wantedRows();
  for (const row of rows) row.isFoldedAway = row.parent && (row.parent.folded || row.parent.isFoldedAway);
  state.shown = rows.filter((row) => wanted.has(row) && !row.isFoldedAway);
  const count = state.shown.filter((row) => !row.isSummary).length;
  byId("shown").value = `${count.toLocaleString("en")} of ${rowOf.size.toLocaleString("en")} activities shown`;
  draw();
  layOut(); // the rows may have brought or taken away a scroll bar
  drawArrows();
}

// A filter opens the outline to show what it finds, and the folds return when it is cleared.
function filter() {
  for (const row of rows) row.folded = !isFiltered() && row.ownFold;
  pane.scrollTop = 0;
  refresh();
}

function setFold(row, folded) {
  row.folded = folded;
  if (!isFiltered()) row.ownFold = folded;
}

function unfoldAbove(row) {
  for (let above = row.parent; above; above = above.parent) setFold(above, false);
}

function foldTo(depth) {
  for (const row of rows) setFold(row, row.isSummary && row.level + 1 >= depth);
  refresh();
}

function offerDepths() {
  const select = byId("depth");
  const levels = rows.reduce((most, row) => Math.max(most, row.level), 0);
  select.hidden = levels === 0;
  select.add(new Option("All levels", Infinity));
  for (let depth = 1; depth <= levels; depth += 1) select.add(new Option(`Fold to level ${depth}`, depth));
  if (chart.depth && chart.depth <= levels) select.value = chart.depth;
  select.addEventListener("change", () => foldTo(Number(select.value)));
  foldTo(Number(select.value));
}

// Zooming keeps the chosen row's start, or else the middle of the view, in the middle.
function zoom(factor) {
  const half = (pane.clientWidth - state.tableWidth) / 2;
  const middle = state.chosen ? share(state.chosen.work[0]) : (pane.scrollLeft + half) / state.trackWidth;
  state.zoom *= factor;
  layOut();
  pane.scrollLeft = middle * state.trackWidth - half;
  draw();
  drawArrows();
}

// What drives an activity

// Each is a text, and for a link its predecessor and type. A junction gives way to its own links.
function driversOf(activity) {
  return chart.drivers[activity].flatMap((driver) => (
    driver[1] >= chart.activities ? chart.drivers[driver[1]].filter((each) => each.length > 1) : [driver]
  ));
}

function drivenBy(activity) {
  const held = (by) => chart.drivers.flatMap((drivers, at) => (drivers.some((each) => each[1] === by) ? [at] : []));
  return held(activity).flatMap((at) => (at >= chart.activities ? held(at) : [at]));
}

function chainOf(row) {
  const chain = new Set(row && !row.isSummary ? [row.activity] : []);
  for (const activity of chain) {
    for (const [, before] of chart.drivers[activity]) if (before !== undefined) chain.add(before);
  }
  return chain;
}

function choose(row) {
  state.chosen = row;
  state.chain = chainOf(row);
  const onlyChain = byId("only-chain");
  onlyChain.disabled = state.chain.size === 0;
  explain(row);
  if (onlyChain.disabled && onlyChain.checked) {
    onlyChain.checked = false;
    filter();
  } else {
    refresh();
  }
}

// Choose a row and bring it into view, from under any fold or filter.
function goTo(row) {
  unfoldAbove(row);
  choose(row);
  if (!state.shown.includes(row)) {
    byId("find").value = "";
    byId("only-critical").checked = false;
    filter();
    unfoldAbove(row);
    refresh();
  }
  const top = state.shown.indexOf(row) * ROW;
  const room = pane.clientHeight - sheet.querySelector("thead").offsetHeight;
  pane.scrollTop = Math.min(top, Math.max(pane.scrollTop, top + ROW - room));
  const left = share(row.work[0]) * state.trackWidth;
  const width = pane.clientWidth - state.tableWidth;
  if (left < pane.scrollLeft || left > pane.scrollLeft + width) pane.scrollLeft = left - width / 2;
  draw();
}

const fullName = ({ texts }) => (texts.name && texts.name !== texts.id ? `${texts.id} ${texts.name}` : texts.id);

// Text in parts, of which no date wraps.
function unbroken(text) {
  return text.split(/(\d{4}-\d\d-\d\d(?: \d\d:\d\d)?)/).map((part, at) => (at % 2 ? element("span", "date", part) : part));
}

function linkTo(row, text) {
  const button = element("button", "", text);
  button.addEventListener("click", () => goTo(row));
  return button;
}

function driverItem([text, before]) {
  const row = rowOf.get(before);
  if (!row) return unbroken(text);
  return [linkTo(row, text + fullName(row).slice(row.texts.id.length))];
}

function list(title, kind, items) {
  if (!items.length) return [];
  return [element("p", "", element("b", "", title)), element("ul", kind, ...items.map((parts) => element("li", "", ...parts)))];
}

function explain(row) {
  const why = byId("why");
  if (!row) {
    why.replaceChildren("Choose an activity to see what drives it.");
    return;
  }
  const figures = ["days", "crew", "start", "finish", "float"].filter((name) => row.texts[name]);
  const line = figures.map((name) => `${TITLES[name]} ${row.texts[name]}`).join(" · ");
  why.replaceChildren(element("h3", "", fullName(row)), element("p", "", ...unbroken(line)));
  if (row.isSummary) return;

  const driven = drivenBy(row.activity).map((activity) => rowOf.get(activity)).filter(Boolean);
  why.append(
    ...list("Driven by", "drivers", driversOf(row.activity).map(driverItem)),
    ...list("Imposed dates", "imposed", (chart.imposed[row.activity] ?? []).map(unbroken)),
    ...list("It drives", "driven", driven.map((each) => [linkTo(each, fullName(each))])),
  );
}

// Events

function onClick(event) {
  const row = state.shown[event.target.closest("tbody tr")?.dataset.at];
  if (!row) return;
  if (row.isSummary) setFold(row, !row.folded);
  if (event.target.matches(".fold")) refresh();
  else choose(row === state.chosen && !row.isSummary ? null : row);
  pane.focus({ preventScroll: true });
}

function onKey(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const folded = { ArrowLeft: true, ArrowRight: false }[event.key];
  const next = step && state.shown[state.shown.indexOf(state.chosen) + step];
  if (next) {
    goTo(next);
  } else if (folded !== undefined && state.chosen?.isSummary) {
    setFold(state.chosen, folded);
    refresh();
  } else if (event.key === "Escape") {
    choose(null);
  } else {
    return;
  }
  event.preventDefault();
}

function setPrinting(printing) {
  if (printing) state.scroll = [pane.scrollLeft, pane.scrollTop];
  state.printing = printing;
  layOut();
  if (!printing) pane.scrollTo(...state.scroll);
}

pane.addEventListener("click", onClick);
pane.addEventListener("keydown", onKey);
pane.addEventListener("scroll", () => state.printing || draw());
["find", "only-critical", "only-chain"].forEach((id) => byId(id).addEventListener("input", filter));
byId("zoom-in").addEventListener("click", () => zoom(2));
byId("zoom-out").addEventListener("click", () => zoom(1 / 2));
byId("zoom-fit").addEventListener("click", () => zoom(0));
addEventListener("resize", () => state.printing || refresh());
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
drawKey();
explain(null);
offerDepths();
