// The stretches of a genome's page: where they lie, their panels, and their tables.

// locate names the stretch of a record that some offsets lie in. Its text is as other tools take it.
function locate(start, end) {
  const holds = part => part.start <= start && start < part.start + part.size;
  const record = page.dots.records.find(holds), file = page.dots.files?.find(holds);
  const { name, start: base, size } = record ?? { name: "all records", start: 0, size: page.size };
  const first = start - base + 1, last = Math.min(end - base, size);
  return { record, file, name, first, last, text: record ? `${name}:${first}-${last}` : `${first}-${last} of ${name}` };
}

// placeView lets a long name give way, so that the coordinates can always be read.
function placeView(start, length) {
  const { name, first, last } = locate(start, start + length);
  return html("div", { class: "place" }, html("span", { title: name }, name), html("b", {}, `${comma(first)}\u200b–${comma(last)}`));
}

// eachDot calls visit with the starts of two copies, their length, whether their strands differ, and any aligned pair.
function eachDot(visit) {
  const both = (length, a, b, pair) => {
    visit(Math.abs(a) - 1, Math.abs(b) - 1, length, a < 0 !== b < 0, pair);
    visit(Math.abs(b) - 1, Math.abs(a) - 1, length, a < 0 !== b < 0, pair);
  };
  for (const pair of page.dots.pairs) both(Math.min(...pair.lengths), ...pair.copies, pair);
  for (const row of page.dots.probes) for (let i = 2; i < row.length; i++) both(row[0], row[1], row[i]);
  for (const row of page.dots.long) for (let i = 1; i < row.length; i++) for (let j = i + 1; j < row.length; j++) both(row[0], row[i], row[j]);
}

function showStretches(source, headline, stretches, ...more) {
  show(source, html("h2", {}, headline), stretches.map(([name, start, length]) => {
    const { text, file } = locate(start, start + length);
    return [file ? html("h3", {}, file.name) : null, placeView(start, length), copyable(name, text)];
  }), more);
}

// shortName keeps the start of a file's base name, and the end of a record's, which is where they differ.
function shortName(part, size) {
  if (page.dots.files?.includes(part)) return clip(part.name.split(/[\\/]/).at(-1), Math.floor(size));
  return tail(part.name, Math.floor(size));
}

const copiesOf = t => comma(Math.floor((10 * t.length) / t.period) / 10);

function showTandem(source, t) {
  showStretches(source, `${comma(t.length)} ${page.unit} in tandem: ${copiesOf(t)} copies, period ${comma(t.period)}`, [["at", t.offset, t.length]],
    page.identity ? html("p", {}, `${t.identity}% identity`) : null, html("h3", {}, page.identity ? "Consensus" : "Block"), html("pre", {}, t.block));
}

const LISTED = 10;
const startsOf = pair => pair.copies.map(copy => Math.abs(copy) - 1);

// isBetweenFiles holds for the pairs that a page of two genomes is about.
function isBetweenFiles(pair) {
  const [a, b] = startsOf(pair).map(start => locate(start, start + 1).file);
  return page.dots.files?.length === 2 && a !== b;
}

const firstPair = () => page.dots.pairs.find(isBetweenFiles) ?? page.dots.pairs[0];

function inversionSection(plot) {
  const inverted = page.dots.pairs.filter(pair => pair.copies[1] < 0);
  const between = inverted.filter(isBetweenFiles), longest = (between.length ? between : inverted).slice(0, LISTED);
  if (!longest.length) return null;
  const rows = longest.map(pair => html("tr", {}, html("td", {}, comma(pair.lengths[0])), html("td", {}, `${pair.identity}%`),
    html("td", { class: "left" }, startsOf(pair).map((start, side) => placeView(start, pair.lengths[side])))));
  choosable(rows, (i, row) => {
    plot.focusOn(...startsOf(longest[i]), longest[i].lengths[0]);
    showPair(row, longest[i]);
  });
  return section("inversions", `The longest inverted pairs${between.length ? " between the two files" : ""}`,
    "The two copies lie on opposite strands. Choose one to zoom the plot to it.", table([[page.unit, 5.6], ["identity", 5]], "places", rows));
}

function tandemSection(plot) {
  const longest = page.dots.tandems.slice(0, LISTED);
  if (!longest.length) return null;
  const rows = longest.map(t => html("tr", {}, html("td", {}, comma(t.length)), html("td", {}, comma(t.period)), html("td", {}, copiesOf(t)),
    html("td", { class: "left" }, placeView(t.offset, t.length), html("span", { class: "text" }, clip(t.block, 40)))));
  choosable(rows, (i, row) => {
    plot.focusOn(longest[i].offset, longest[i].offset, longest[i].length);
    showTandem(row, longest[i]);
  });
  return section("tandems", "The longest tandem repeats", `${page.identity ? `Their copies have ${page.dots.tandemIdentity}% identity or more. ` : ""}Choose one to zoom the plot to it.`,
    table([[page.unit, 5], ["period", 4.5], ["copies", 4.8]], `place and ${page.identity ? "consensus" : "block"}`, rows));
}

function dotSections() {
  const plot = new DotPlot();
  const marks = page.identity ? "align. Click one for its alignment" : "have the same sequence. Click one for its coordinates";
  const caption = `A mark joins two places that ${marks}, drag to pan, and double-click or turn the wheel to zoom; ` +
    `by keyboard, use + and −, the arrows and Enter. ${page.identity ? "A line breaks where one copy has 50 bases or more that the other lacks. " : ""}` +
    "The track below shows where the tandem repeats lie.";
  return [section("dots", "Dot plot", caption, plot.element), inversionSection(plot), tandemSection(plot)];
}
