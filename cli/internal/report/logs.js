function binChart(bins, kind) {
  const most = Math.max(...bins, 1), height = count => (count ? 0.12 + (0.88 * count) / most : 0);
  return svg("svg", { class: `spark ${kind}`, viewBox: `0 0 ${bins.length} 1`, preserveAspectRatio: "none", role: "img", "aria-label": `at most ${comma(most)} lines in one part` },
    axisShares().map(share => rule("grid", share * bins.length, 0, share * bins.length, 1)),
    bins.map((count, x) => (count ? svg("rect", { class: "area", x, width: 0.85, y: 1 - height(count), height: height(count) }, svg("title", {}, `${comma(count)} from ${momentAt(x / bins.length)}`)) : null)));
}

// momentAt spells a share of the axis, as finely as the log's length makes sense.
function momentAt(share) {
  const { from, to, lines, hasDate } = page.shapes;
  if (!from) return `line ${comma(Math.min(Math.floor(share * lines) + 1, lines))}`;
  const moment = new Date(from + share * (to - from)), minute = 60e3, day = 1440 * minute;
  const date = moment.toLocaleDateString("en-US", { month: "short", day: "numeric", timeZone: "UTC" });
  const clock = moment.toISOString().slice(-13, to - from < 30 * minute ? -5 : -8);
  return to - from > 20 * day ? date : hasDate ? `${date} ${clock}` : clock;
}

// axisShares are the points that the axis names, and that the chart of each shape marks with a line.
const axisShares = () => (WIDTH > 600 ? [0, 0.25, 0.5, 0.75, 1] : [0, 0.5, 1]);

function timeAxis() {
  return html("div", { class: "moments" }, axisShares().map(share => html("div", {}, html("span", {}, momentAt(share)))));
}

function moreFiles(shape) {
  return shape.moreFiles ? ` and ${comma(shape.moreFiles)} more` : null;
}

// evidence is what a failure's row shows without being chosen: when and where it began, that line, and its count by file.
function evidence(shape) {
  if (shape.level !== "error") return null;
  const files = shape.files?.map(({ text, count }) => `${text} (${comma(count)})`).join(", ");
  return html("div", { class: "evidence" },
    html("div", {}, "Began ", shape.began ? [html("b", {}, shape.began), " "] : null, "at ", html("b", {}, shape.place)),
    html("code", { class: "example" }, shape.example),
    files ? html("div", {}, `In ${files}`, moreFiles(shape)) : null);
}

function showShape(source, shape) {
  const bar = ({ text, count }) => html("div", { class: "value", style: `--part: ${(100 * count) / shape.count}%` },
    html("code", {}, text || "(empty)"), html("span", {}, comma(count)));
  const values = ({ name, top, distinct }) => html("div", { class: "variable" },
    html("div", {}, html("code", {}, marked(name)), html("span", {}, ` ${comma(distinct)} ${distinct === 1 ? "value" : "values"}`)),
    distinct === shape.count && distinct > top.length || name.endsWith("<time>") ? null : top.map(bar));
  show(source, html("h2", {}, `${comma(shape.count)} ${shape.count === 1 ? "line" : "lines"}, ${shape.share} of the log`),
    shape.reason ? html("p", { class: "reason" }, `New: ${shape.reason}`) : null,
    shape.firstTime ? html("p", {}, shape.firstTime === shape.lastTime ? shape.firstTime : `${shape.firstTime} to ${shape.lastTime}`) : null,
    html("p", {}, `Its level is ${shape.level}. To list its lines, give the same input to `, html("code", {}, `reprise shapes --show ${shape.id}`)),
    html("h3", {}, `Its earliest line, at ${shape.place}`), html("pre", {}, shape.example),
    shape.files ? [html("h3", {}, "Files"), html("div", { class: "variable" }, shape.files.map(bar)), moreFiles(shape)] : null,
    shape.variables ? [html("h3", {}, "Commonest values"), shape.variables.map(values)] : null);
}

function shapeSection(id, title, caption, shapes, ...lead) {
  const rows = shapes.map(shape => html("div", { class: "shape", role: "button" },
    html("div", { class: "count" }, html("b", {}, comma(shape.count)), shape.share),
    html("div", {}, html("code", {}, marked(shape.text)), shape.reason ? html("div", { class: "reason" }, `New: ${shape.reason}`) : null,
      evidence(shape), binChart(shape.bins, ""))));
  choosable(rows, (i, row) => showShape(row, shapes[i]));
  const beside = (kind, name, content) => html("div", { class: `shape scale ${kind}` }, html("div", { class: "count" }, name), html("div", {}, content));
  return section(id, title, caption, lead.length ? beside("", "all lines", lead) : null, rows.length ? [beside("times", "", timeAxis()), rows] : null);
}

function logSections() {
  const { fresh, failures, common, rare, compared, bins, from, hasYear, hasZone, mixesZones } = page.shapes;
  const when = from ? `when its lines came${hasYear ? `, in ${new Date(from).getUTCFullYear()}` : ""}${hasZone && !mixesZones ? " (UTC)" : ""}` : "where its lines are, since too few have a time";
  return [
    mixesZones ? html("p", { class: "warning" }, "Some times name a zone and are shown in UTC, while others name none and are shown as written. Lines of one moment may therefore lie hours apart.") : null,
    compared ? shapeSection("new", "New since the baseline", fresh ? "The baseline has no line of these shapes. Each says why." : "No shape is new.", fresh ?? []) : null,
    failures ? shapeSection("failures", "Failures", `The kinds of message that tell of a failure, in the order in which they began. The bars under each show ${when}.`, failures) : null,
    common ? shapeSection("shapes", from ? "Shapes over time" : "Shapes along the log",
      `The commonest ${failures ? "other " : ""}kinds of message, with what varies marked. The bars under each show ${when}. Choose one for its example and values.`, common, binChart(bins, "all")) : null,
    rare ? shapeSection("rare", "Rare shapes", "The rarest first.", rare) : null,
  ];
}

function blocksSection(choose) {
  const cards = page.ranked.map(number => {
    const repeat = page.repeats[number];
    return html("div", { class: "block", role: "button" }, html("b", {}, repeat.headline), stripChart(page, repeat), html("pre", {}, marked(repeat.text)));
  });
  return section("ranked", "Repeated blocks", "Lines that recur together, by how much of the log they cover. The strip shows where, from the input's start to its end.",
    choosable(cards, (i, card) => choose(page.ranked[i], card)));
}

