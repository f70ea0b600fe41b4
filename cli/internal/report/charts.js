// Charts are drawn at the width that they have, so that their text keeps its size.
const LEFT = 62;
let WIDTH, RIGHT;
const tickRoom = () => Math.max(Math.floor(WIDTH / 100), 3);
const linear = (low, high, from, to) => value => from + ((value - low) / (high - low || 1)) * (to - from);
const logarithmic = (low, high, from, to) => value => linear(Math.log(low), Math.log(high), from, to)(Math.log(value));
const chart = (height, label, ...children) => svg("svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "group", "aria-label": label }, children);
const label = (x, y, anchor, text, attributes = {}) => svg("text", { x, y, "text-anchor": anchor, ...attributes }, text);
const rule = (kind, x1, y1, x2, y2) => svg("line", { class: kind, x1, y1, x2, y2 });
const sideLabel = (y, text) => label(0, 0, "middle", text, { transform: `translate(12 ${y}) rotate(-90)` });

function roundTicks(high, wanted) {
  const power = 10 ** Math.floor(Math.log10(Math.max(high / wanted, 1)));
  const step = power * [1, 2, 5, 10].find(multiple => multiple * power * wanted >= high);
  return Array.from({ length: Math.floor(high / step) + 1 }, (_, i) => i * step);
}

function logTicks(low, high) {
  const multiples = high / low > 300 ? [1] : [1, 2, 5], ticks = [];
  for (let power = 1; power <= high; power *= 10) ticks.push(...multiples.map(multiple => multiple * power));
  return ticks.filter(tick => tick >= low && tick <= high);
}

function bottomAxis(x, y, ticks, title) {
  return [
    rule("axis", LEFT, y, RIGHT, y),
    ticks.map(tick => [rule("axis", x(tick), y, x(tick), y + 4), label(x(tick), y + 17, "middle", compact(tick))]),
    label((LEFT + RIGHT) / 2, y + 34, "middle", title),
  ];
}

const gridLine = (y, text) => [rule("grid", LEFT, y, RIGHT, y), label(LEFT - 6, y + 4, "end", text)];

// columns draws a column for each value as one path.
function columns(values, x, top, base, kind) {
  const steps = values.map((value, i) => `V${top(value).toFixed(1)}H${x(i + 1).toFixed(2)}`).join("");
  return svg("path", { class: kind, d: `M${x(0)} ${base}${steps}V${base}Z` });
}

function arcChart(page, choose) {
  const repeats = page.arcs.map(number => page.repeats[number]);
  const reach = 135, middle = reach + 22, bottom = middle + (page.strands ? reach + 22 : 0);
  const longest = Math.max(...repeats.map(r => r.length)), floor = Math.min(...repeats.map(r => r.length)) / 1.6;
  const x = linear(0, page.size, LEFT, RIGHT), height = logarithmic(floor, longest, 0, reach);
  const sides = page.strands ? [-1, 1] : [-1];
  const arcs = page.arcs.map(number => {
    const repeat = page.repeats[number];
    const paths = repeat.places.slice(1).map((to, i) => {
      const from = repeat.places[i], inverted = from.reverse !== to.reverse;
      const left = x(from.offset + repeat.length / 2), right = Math.max(x(to.offset + repeat.length / 2), left + 1.5);
      const d = `M${left} ${middle}A${(right - left) / 2} ${height(repeat.length)} 0 0 ${inverted ? 0 : 1} ${right} ${middle}`;
      const kind = inverted ? "inverted" : "direct", tip = middle + (inverted ? 1 : -1) * height(repeat.length);
      return [svg("path", { class: kind, d }), svg("path", { class: "target", d }),
        right - left < 8 ? svg("circle", { class: kind, cx: (left + right) / 2, cy: tip, r: 2.2, fill: "currentColor" }) : null];
    });
    return svg("g", { class: "arcs", role: "button", "aria-label": repeat.headline }, svg("title", {}, repeat.headline), paths);
  });
  choosable(arcs, (i, element) => choose(page.arcs[i], element));
  const several = page.parts.length > 1;
  return chart(bottom + 40, "Arcs between the copies of long repeats",
    logTicks(floor * 1.2, longest).map(tick => sides.map(side => gridLine(middle + side * height(tick), compact(tick)))),
    several ? page.parts.map(part => {
      const room = Math.floor((x(part.size) - LEFT) / 8);
      return [rule("grid", x(part.start), 16, x(part.start), bottom),
        room > 3 ? label(x(part.start + part.size / 2), bottom - 5, "middle", clip(part.name, room)) : null];
    }) : null,
    rule("axis", LEFT, middle, RIGHT, middle),
    label(LEFT, 10, "start", page.strands ? "▲ direct: same strand" : "", { class: "direct" }),
    page.strands ? label(RIGHT, 10, "end", "▼ inverted: opposite", { class: "inverted" }) : null,
    sideLabel(page.strands ? middle : middle / 2, `repeat length (${page.unit})`),
    [...arcs].reverse(),
    bottomAxis(x, bottom, roundTicks(page.size, tickRoom()), several ? `position along all records, end to end (${page.unit})` : `position in ${clip(page.parts[0].name, 30)} (${page.unit})`));
}

function densityChart(page) {
  const { window, repeated, unknown } = page.density;
  const several = page.parts.length > 1, height = page.parts.length > 12 ? 14 : several ? 34 : 100, pitch = height + (several ? 20 : 12);
  const longest = Math.max(...page.parts.map(part => part.size)), most = Math.max(1, ...repeated.flat());
  const x = linear(0, longest, LEFT, RIGHT), bottom = pitch * page.parts.length + 4;
  const rows = page.parts.map((part, row) => {
    const base = pitch * (row + 1), edge = bin => x(Math.min(bin * window, part.size));
    return [
      columns(unknown[row], edge, linear(0, 100, base, base - height), base, "unknown"),
      rule("grid", LEFT, base - height, x(part.size), base - height), rule("axis", LEFT, base, x(part.size), base),
      columns(repeated[row], edge, linear(0, most, base, base - height), base, "area"),
      label(LEFT - 6, base - height + 4, "end", `${most}%`), height > 20 ? label(LEFT - 6, base + 2, "end", "0") : null,
      several ? label(LEFT, base - height - 5, "start", clip(part.name, (RIGHT - LEFT) / 7)) : null,
    ];
  });
  return chart(bottom + 40, "Repeat density", rows, sideLabel(bottom / 2, "in repeats"),
    bottomAxis(x, bottom, roundTicks(longest, tickRoom()), `position (${page.unit})`));
}

// coveragePeak returns the highest point after the fall of the error k-mers, if there is one.
function coveragePeak(points) {
  const valley = points.findIndex((point, i) => i + 1 < points.length && points[i + 1][1] > point[1]);
  if (valley < 0) return null;
  const peak = points.slice(valley).reduce((best, point) => (point[1] > best[1] ? point : best));
  return peak[1] >= 50 && peak[1] > 1.2 * points[valley][1] ? peak : null;
}

function spectrumChart({ k, points }, peak) {
  const bottom = 230, lastCount = peak ? peak[0] * 4 : Math.max(10, points.at(-1)[0]);
  const shown = points.filter(([count]) => count <= lastCount), most = Math.max(10, ...shown.map(point => point[1]));
  const x = peak ? linear(0, lastCount, LEFT, RIGHT) : logarithmic(1, lastCount, LEFT + 8, RIGHT);
  const y = logarithmic(1, most, bottom - 8, 12);
  return chart(bottom + 40, "K-mer spectrum",
    logTicks(1, most).map(tick => gridLine(y(tick), compact(tick))),
    sideLabel(bottom / 2, `distinct ${k}-mers`),
    peak ? [svg("polyline", { class: "line", points: shown.map(([count, grams]) => `${x(count)},${y(grams)}`).join(" ") }),
      label(x(peak[0]), y(peak[1]) - 10, "middle", `peak at ${comma(peak[0])}×`, { class: "direct" })] : null,
    shown.map(([count, grams]) => svg("circle", { class: "area", cx: x(count), cy: y(grams), r: shown.length > 200 ? 1.8 : 2.6 },
      svg("title", {}, `${comma(grams)} occur ${comma(count)}×`))),
    bottomAxis(x, bottom, peak ? roundTicks(lastCount, tickRoom()) : logTicks(1, lastCount), `times that a ${k}-mer occurs`));
}

function stripChart(page, repeat) {
  const bins = repeat.strip.length;
  return svg("svg", { class: "strip", viewBox: `0 0 ${bins} 1`, preserveAspectRatio: "none", role: "img", "aria-label": "where it occurs" },
    page.parts.map(part => {
      const start = (bins * part.start) / page.size, width = (bins * part.size) / page.size;
      return [start > 0 ? rule("grid", start, 0, start, 1) : null,
        svg("rect", { x: start, width, height: 1, fill: "transparent" }, svg("title", {}, part.name))];
    }),
    repeat.strip.map((percent, x) => (percent ? svg("rect", { class: "area", x, width: 1, height: 1, style: repeat.identities ? `fill: var(${shade(repeat.identities[x])})` : `opacity: ${0.45 + percent / 180}`, "pointer-events": "none", "shape-rendering": "crispEdges" }) : null)));
}

