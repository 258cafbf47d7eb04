// Tables that sort, point at the map, and save as CSV.
//
// A row is what it points at, and then its cells: texts and numbers. A heading may have a unit after a bar.

import {
  content,
  figure,
  isNew,
  isUpgrade,
  linkCount,
  linkName,
  links,
  nodeName,
  nodes,
  placedSwitches,
  risks,
  stops,
  upTo,
} from "./content.js";
import { button, byId, make, refill } from "./dom.js";

const FIRST_ROWS = 10;
const MORE_ROWS = 200;
const TIMES = [
  ["days", 1440],
  ["hours", 60],
  ["minutes", 1],
];
const settings = new Map(); // by table: how it is sorted, and how many rows it shows
const collator = new Intl.Collator("en", { numeric: true });

export function nameOf(target) {
  if (target.risk !== undefined) return risks[target.risk].id;
  return target.nodes ? target.nodes.map(nodeName).join(" – ") : linkName(target.link);
}

function timeText(minutes) {
  const [unit, size] = TIMES.find(([, length]) => minutes >= 2 * length) ?? ["seconds", 1 / 60];
  return `${numberText(minutes / size, 3)} ${unit}`;
}

const numberText = (value, digits) =>
  value && value < 1e-3 ? value.toExponential(Math.min(digits - 1, 2)) : figure(value, digits);

function cellText(cell, heading) {
  if (typeof cell !== "number") return cell;
  if (heading.endsWith("|%")) return `${cell.toFixed(cell < 1 ? 2 : 1)} %`;
  return heading.includes("|minutes")
    ? timeText(cell)
    : numberText(cell, cell < 1000 && heading !== "Cost" ? 4 : Math.max(6, Math.ceil(Math.log10(cell))));
}

function toBuild(design) {
  const work = (link) => (isUpgrade(link) ? `replaces ${links.ids[links.replaces[link]]}` : "new");
  const ofLinks = upTo(linkCount).filter((link) => design.links[link] && isNew(link));
  const ofSwitches = placedSwitches(design).filter((one) => "cost" in one);
  return [
    {
      key: "links",
      title: "Links to build",
      columns: ["Link", "Work", "Cost"],
      rows: ofLinks.map((link) => [{ link }, work(link), links.costs[link]]),
    },
    {
      key: "switches",
      title: "Switches to install",
      columns: ["On the link", "At", "Hours to operate", "Cost"],
      rows: ofSwitches.map((one) => [
        { link: one.link },
        nodeName(one.node) + (one.open ? " (open)" : ""),
        one.hours,
        one.cost,
      ]),
    },
  ];
}

function cutOffTable({ cutOff, hours }) {
  const until = (node) => (hours.has(node) ? `switching, after ${figure(hours.get(node), 3)} h` : "repair");
  const columns = ["Node", ...(nodes.demands ? ["Demand"] : []), ...(hours ? ["Out until"] : [])];
  const rows = cutOff.map((node) => [
    { nodes: [node] },
    ...(nodes.demands ? [nodes.demands[node]] : []),
    ...(hours ? [until(node)] : []),
  ]);
  return { key: "cut-off", title: "Cut off now", columns, rows };
}

// With the name as the first cell, and for a link its id as the second.
function spelledOut({ columns, rows, ...rest }) {
  const hasIds = rows[0][0].link !== undefined;
  return {
    ...rest,
    columns: [columns[0], ...(hasIds ? ["Id"] : []), ...columns.slice(1)],
    rows: rows.map(([target, ...cells]) => ({
      target,
      cells: [nameOf(target), ...(hasIds ? [links.ids[target.link]] : []), ...cells],
    })),
  };
}

export function showTables(place, design, outcome, point) {
  const stop = stops[place];
  const all = [cutOffTable(outcome), ...(stop.isWhole ? [] : toBuild(design)), ...(stop.tables ?? [])];
  const tables = all.filter((table) => table.rows.length).map(spelledOut);
  const missing = "There was no time to find the weak spots of every design. A step nearby has them.";
  const show = () =>
    refill(byId("tables"), [
      ...tables.map((table) => section(table, point, show)),
      ...(stop.tables ? [] : [make("p", { className: "note" }, missing)]),
    ]);
  show();
}

function section(table, point, show) {
  if (!settings.has(table.key)) settings.set(table.key, { column: null, sign: 1, shown: FIRST_ROWS });
  const setting = settings.get(table.key);
  const rows = sorted(table.rows, setting);
  const change = (changes) => () => {
    Object.assign(setting, changes);
    show();
  };
  const classOf = (column) => ({ className: typeof rows[0].cells[column] === "number" ? "number" : "" });
  const head = table.columns.map((heading, column) => {
    const isSorted = setting.column === column;
    const sort = change({ column, sign: isSorted ? -setting.sign : classOf(column).className ? -1 : 1 });
    const state = isSorted ? { "aria-sort": setting.sign > 0 ? "ascending" : "descending" } : {};
    return make(
      "th",
      { scope: "col", ...classOf(column), ...state },
      button(heading.split("|")[0], sort, { "data-key": `${table.key} ${column}` }),
    );
  });
  const body = rows.slice(0, setting.shown).map(({ target, cells: [name, ...cells] }, at) => {
    const first = make(
      "td",
      {},
      button(name, () => point(target), { title: "Show it on the map", "data-key": `${table.key} row ${at}` }),
    );
    return make(
      "tr",
      {},
      first,
      ...cells.map((cell, column) => make("td", classOf(column + 1), cellText(cell, table.columns[column + 1]))),
    );
  });
  const count = table.count ?? rows.length;
  const note = [
    table.note,
    count > body.length && `${figure(body.length)} of ${figure(count)} rows.`,
    count > rows.length && `This page holds the first ${figure(rows.length)}.`,
  ];
  return make(
    "section",
    { id: `table-${table.key}` },
    make(
      "div",
      { className: "heading" },
      make("h2", {}, table.title),
      button("Save as CSV", () => save(table, rows), { "aria-label": `Save as CSV: ${table.title}` }),
    ),
    make(
      "div",
      { className: "scroller" },
      make(
        "table",
        { "aria-label": table.title },
        make("thead", {}, make("tr", {}, ...head)),
        make("tbody", {}, ...body),
      ),
    ),
    make("p", { className: "note" }, note.filter(Boolean).join(" ")),
    rows.length > body.length
      ? button("Show more", change({ shown: setting.shown + MORE_ROWS }), {
          className: "more",
          "data-key": `${table.key} more`,
        })
      : "",
  );
}

function sorted(rows, { column, sign }) {
  if (column === null || column >= rows[0].cells.length) return rows;
  const order = (one, other) => (typeof one === "number" ? one - other : collator.compare(one, other));
  return [...rows].sort((one, other) => sign * order(one.cells[column], other.cells[column]));
}

// A spreadsheet would run a text that begins like a formula, so an apostrophe goes before it.
function csvField(cell) {
  if (typeof cell === "number") return String(cell);
  return `"${(/^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell).replaceAll('"', '""')}"`;
}

function save(table, rows) {
  const headings = table.columns.map((heading) => heading.replace(/\|(.*)/, " ($1)"));
  const lines = [headings, ...rows.map((row) => row.cells)].map((cells) => `${cells.map(csvField).join(",")}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  make("a", { href, download: `${content.name}-${table.key}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
