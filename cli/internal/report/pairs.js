// heatMap scales to the width that it has. It is one tab stop, within which the arrow keys move.
function heatMap(names, percent, describe, choose) {
  const left = Math.min(WIDTH * 0.36, 7 * Math.max(...names.map(name => name.length)) + 34), top = 18;
  const cell = Math.min((WIDTH - left - 2) / names.length, 52), tall = Math.min(Math.max(cell, 11), 30), cells = [];
  const values = percent.flatMap((row, a) => row.filter((value, b) => a !== b)), high = Math.max(...values), low = Math.min(...values);
  const floor = low > high / 2 ? low - (high - low) / 5 : 0; // so that close relatives differ in shade
  const rows = names.map((name, a) => [
    label(left - 5, top + (a + 0.5) * tall + 4, "end", `${tail(name, Math.floor((left - 34) / 6.4))} ${a + 1}`, { class: "small" }),
    cell >= 16 || a % Math.ceil(16 / cell) === 0 ? label(left + (a + 0.5) * cell, 12, "middle", String(a + 1), { class: "small" }) : null,
    percent[a].map((value, b) => {
      const shade = a === b || !value ? 0 : 8 + 60 * (high > floor ? (value - floor) / (high - floor) : 1);
      const box = svg("rect", {
        x: left + b * cell, y: top + a * tall, width: cell - 1, height: tall - 1, class: "cell",
        style: `fill: color-mix(in srgb, var(--direct) ${shade}%, var(--panel))`,
      }, a === b ? null : svg("title", {}, describe(a, b)));
      box.addEventListener("click", () => move(a, b));
      (cells[a] ??= [])[b] = box;
      const text = a === b || !value || cell < 20 ? "" : value < 1 ? "<1" : String(Math.floor(value));
      return [box, text ? label(left + (b + 0.5) * cell, top + (a + 0.5) * tall + 4, "middle", text, { class: "small ink" }) : null];
    }),
  ]);
  const map = fill(chart(top + names.length * tall + 2, "Matrix of files. The arrow keys move among its cells.", rows), { tabindex: 0 }, []);
  let at = [0, 1];
  function move(a, b) {
    if (!cells[a]?.[b]) return;
    at = [a, b];
    if (a !== b) choose(a, b, cells[a][b]);
  }
  map.addEventListener("keydown", event => {
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], Enter: [0, 0] }[event.key];
    if (!step) return;
    event.preventDefault();
    move(at[0] + step[0], at[1] + step[1]);
  });
  return map;
}

function likenessSection() {
  const { k, files, percent, identity } = page.likeness;
  const describe = (a, b) => `${percent[a][b].toFixed(2)}% of the ${k}-mers of ${files[a]} are also in ${files[b]}`;
  return section("likeness", "How alike the files are", `Read along a row: the percentage of that file's distinct ${k}-mers that each other file has too.`,
    heatMap(files, percent, describe, (a, b, cell) => show(cell, html("h2", {}, `${files[a]} and ${files[b]}`), html("p", {}, describe(a, b)), html("p", {}, describe(b, a)),
      page.strands && identity[a][b] ? html("p", {}, `That suggests that about ${identity[a][b].toFixed(3)}% of their bases agree.`) : null)));
}

function sharingSection() {
  const { files, percent, pairs } = page.sharing, title = "Which files share text";
  if (!files.length) return section("sharing", title, "No two files share a fragment of the minimum length.");
  const passages = html("div", { id: "passages", class: "sides", "aria-live": "polite", tabindex: 0 });
  const showPair = (pair, row) => {
    kept.sharing = pairs.indexOf(pair);
    for (const other of rows) other.classList.toggle("picked", other === row);
    passages.replaceChildren();
    fill(passages, {}, [
      pair.names.map((name, side) => html("h3", {}, `${name}: ${pair.percent[side]}% is shared`)),
      pair.passages.map(sides => sides.map(({ place, text }) => html("div", {}, html("span", {}, place), html("pre", {}, text)))),
      pair.more ? html("p", {}, `and ${comma(pair.more)} shorter`) : null,
    ]).scrollTop = 0;
  };
  const rows = pairs.map(pair => html("tr", {}, pair.percent.map(value => html("td", {}, `${value}%`)),
    html("td", { class: "left" }, html("span", { class: "text" }, pair.names.join("  ·  ")))));
  choosable(rows, (i, row) => showPair(pairs[i], row));
  showPair(pairs[kept.sharing ?? 0], rows[kept.sharing ?? 0]);
  const describe = (a, b) => `${percent[a][b].toFixed(1)}% of ${files[a]} is also in ${files[b]}`;
  const map = heatMap(files, percent, describe, (a, b, cell) => {
    const i = pairs.findIndex(pair => pair.rows.includes(a) && pair.rows.includes(b));
    show(cell, html("h2", {}, describe(a, b)), html("p", {}, i < 0 ? "This pair is not among the closest, so its passages are left out." : "Their passages are shown under the list of pairs."));
    if (i >= 0) showPair(pairs[i], rows[i]);
  });
  return section("sharing", title, "The closest pairs first. Choose one to see its shared passages side by side.",
    html("div", { class: "short" }, table([["of first", 5], ["of second", 6.2]], "files", rows)), passages,
    files.length > 2 ? [html("h3", {}, "Read along a row: the percentage of that file that is also in each other"), map] : null);
}

