// Near-copies: the colours of identity, the alignment of a pair, and clusters of records.
const SHADES = 5;

// shade returns the CSS variable for a percentage of identity.
const shade = identity => `--like${Math.max(Math.min(Math.floor((SHADES * (identity - page.identity)) / (100 - page.identity)), SHADES - 1), 0)}`;

function identityLegend() {
  return html("span", { class: "legend", role: "img", "aria-label": `Colours of identity, from ${page.identity}% to 100%` }, `${page.identity}%`,
    Array.from({ length: SHADES }, (_, i) => html("span", { style: `background: var(--like${i})` })), "100% identity");
}

function profileChart({ profile }) {
  const parts = [...profile].map(mark => 132 - mark.charCodeAt(0)), floor = Math.min(...parts, page.identity) - 5;
  return svg("svg", { class: "spark all", viewBox: `0 0 ${parts.length} ${100 - floor}`, preserveAspectRatio: "none", role: "img", "aria-label": "Identity along the pair" },
    parts.map((identity, x) => svg("rect", { x, width: 0.9, y: 100 - identity, height: identity - floor, style: `fill: var(${shade(identity)})` }, svg("title", {}, `${identity}%`))));
}

// spreadChart has a bar for each percent of identity, with the whole copies under the partial ones.
function spreadChart({ spread }) {
  const most = Math.max(...spread.map(bin => bin.whole + bin.partial), 1), least = 101 - spread.length;
  const bars = spread.map(({ whole, partial }, x) => {
    const bar = (below, count, opacity) => svg("rect", { x, width: 0.9, y: 1 - (below + count) / most, height: count / most, style: `fill: var(${shade(least + x)}); opacity: ${opacity}` },
      svg("title", {}, `${least + x}%: ${comma(whole)} whole, ${comma(partial)} partial`));
    return [bar(0, whole, 1), bar(whole, partial, 0.4)];
  });
  return [svg("svg", { class: "spark all", viewBox: `0 0 ${spread.length} 1`, preserveAspectRatio: "none", role: "img", "aria-label": "Copies by identity" }, bars),
    html("div", { class: "moments" }, html("span", {}, `${least}%`), html("span", {}, `tallest bar: ${comma(most)}; pale: partial copies`), html("span", {}, "100%"))];
}

function familyView(repeat) {
  const { consensus, whole, spread } = repeat.family, partial = spread.reduce((sum, bin) => sum + bin.partial, 0);
  return [
    html("p", {}, `Whole copies: ${comma(whole)}. Partial copies: ${comma(partial)}. A whole copy spans 90% of the family, in one piece or in several.`),
    html("h3", {}, "Copies by identity"), spreadChart(repeat.family),
    html("h3", {}, "Map of the copies"), stripChart(page, repeat), identityLegend(),
    html("h3", {}, repeat.family.isCut ? `The first ${comma(consensus.length)} bases of the consensus` : "Consensus"), html("pre", { class: "consensus" }, consensus),
  ];
}

// alignmentView starts each row with the position of its first base in its record. An inverted copy counts down.
function alignmentView(pair) {
  const columns = pair.alignment.match(/[A-Z]|[a-z-]{2}/g) ?? [], width = 30, blocks = [];
  const steps = pair.copies.map(Math.sign);
  const positions = pair.copies.map((copy, side) => {
    const start = Math.abs(copy) - 1, { first } = locate(start, start + 1);
    return copy < 0 ? first + pair.lengths[side] - 1 : first;
  });
  const digits = Math.max(...positions.map((position, side) => String(position + pair.lengths[side]).length));
  for (let start = 0; start < columns.length; start += width) {
    const block = columns.slice(start, start + width);
    const row = side => {
      const position = html("span", { class: "position" }, `${String(positions[side]).padStart(digits)} `);
      positions[side] += steps[side] * block.filter(column => column[side] !== "-").length;
      return [position, block.map(column => (column.length > 1 ? html("mark", {}, column[side].toUpperCase()) : column))];
    };
    blocks.push(row(0), "\n", " ".repeat(digits + 1), block.map(column => (column.length > 1 ? " " : "|")).join(""), "\n", row(1), "\n\n");
  }
  return [html("h3", {}, "Identity along the pair"), profileChart(pair),
    html("h3", {}, columns.length < pair.columns ? `The first ${comma(columns.length)} of its ${comma(pair.columns)} columns` : "Alignment"), html("pre", { class: "alignment" }, blocks)];
}

function showPair(source, pair) {
  const [a, b] = pair.copies.map(copy => Math.abs(copy) - 1);
  showStretches(source, `${comma(pair.lengths[0])} bases, ${pair.identity}% identity, ${pair.copies[1] < 0 ? "inverted" : "direct"}`,
    [["first", a, pair.lengths[0]], ["second", b, pair.lengths[1]]], alignmentView(pair));
}

function clusterSection() {
  const sides = html("div", { id: "members", class: "sides", "aria-live": "polite", tabindex: 0 });
  const compare = (cluster, row) => {
    kept.cluster = page.clusters.indexOf(cluster);
    for (const other of rows) other.classList.toggle("picked", other === row);
    const differs = cluster.sides.some(side => side.length > 1);
    sides.replaceChildren();
    fill(sides, {}, [
      cluster.names.map(name => html("h3", {}, name)),
      cluster.sides.map(side => html("pre", {}, side.map((text, i) => [i % 2 ? html("mark", {}, text) : text, " "]))),
      differs ? null : html("p", {}, "No word of one is missing from the other."),
    ]).scrollTop = 0;
  };
  const rows = page.clusters.map(cluster => html("tr", {}, html("td", {}, comma(cluster.size)), html("td", {}, `${cluster.jaccard}%`),
    html("td", { class: "left" }, html("span", { class: "text" }, cluster.members.join("  ·  ")))));
  choosable(rows, (i, row) => {
    const cluster = page.clusters[i], more = cluster.size - cluster.members.length;
    compare(cluster, row);
    if (!isNarrow()) show(row, html("h2", {}, `${comma(cluster.size)} records`), html("ul", {}, cluster.members.map(name => html("li", {}, name)), more ? html("li", {}, `and ${comma(more)} more`) : null));
  });
  const telling = kept.cluster ?? Math.max(page.clusters.findIndex(cluster => cluster.jaccard < 100), 0);
  compare(page.clusters[telling], rows[telling]);
  return section("clusters", "Near-duplicate records", "Records whose word 5-grams reach a Jaccard index of 80% with those of an earlier one. " +
    "Choose a cluster to see its first record beside the one least like it, with the words that differ marked.",
    html("div", { class: "short" }, table([["records", 5], ["Jaccard", 5.4]], "members", rows)), sides);
}
