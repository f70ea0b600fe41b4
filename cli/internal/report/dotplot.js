// locate names the stretch of a record that some offsets lie in, as other tools take it.
function locate(start, end) {
  const holds = part => part.start <= start && start < part.start + part.size;
  const record = page.dots.records.find(holds), file = page.dots.files?.find(holds);
  if (!record) return { text: `${start + 1}-${end} of all records`, file };
  return { text: `${record.name}:${start - record.start + 1}-${Math.min(end - record.start, record.size)}`, file };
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
    return [file ? html("h3", {}, file.name) : null, copyable(name, text)];
  }), more);
}

// shortName keeps the start of a file's base name, and the end of a record's, which is where they differ.
function shortName(part, size) {
  if (page.dots.files?.includes(part)) return clip(part.name.split(/[\\/]/).at(-1), size);
  return tail(part.name, Math.floor(size));
}

// A DotPlot shows a square of all records against themselves, with the tandem repeats under it.
class DotPlot {
  static TOP = 8;
  static AXIS = 38;
  static TRACK = 44;

  constructor() {
    const { files, records } = page.dots;
    this.parts = files ?? records;
    this.left = this.parts.length > 1 ? Math.min(130, WIDTH / 4) : LEFT;
    this.side = Math.min(WIDTH - this.left - 14, 680);
    const width = this.left + this.side + 14, height = DotPlot.TOP + this.side + DotPlot.AXIS + DotPlot.TRACK + 4, scale = devicePixelRatio;
    this.canvas = html("canvas", {
      width: width * scale, height: height * scale, style: `width: ${width}px; height: ${height}px`, tabindex: 0, role: "application",
      "aria-label": "Dot plot. Plus and minus zoom, the arrow keys pan, zero shows all, and Enter picks the repeat nearest the middle.",
    });
    this.pen = this.canvas.getContext("2d");
    this.pen.scale(scale, scale);
    this.ranges = [copyable("across", ""), copyable("down", "")];
    const tool = (text, name, act) => {
      const button = html("button", { class: "tool", "aria-label": name }, text);
      button.addEventListener("click", act);
      return button;
    };
    this.element = html("div", {},
      html("div", { class: "tools" }, tool("+", "Zoom in", () => this.zoom(0.5)), tool("−", "Zoom out", () => this.zoom(2)), tool("All", "Show all", () => this.view(0, 0, page.size)),
        html("span", { class: page.identity ? "" : "direct" }, "╲ direct"), page.strands ? html("span", { class: page.identity ? "" : "inverted" }, "╱ inverted") : null,
        page.identity ? identityLegend() : null),
      this.canvas, this.ranges);
    this.listen();
    this.view(0, 0, page.size);
  }

  view(x, y, span) {
    this.span = Math.min(Math.max(span, 50), page.size);
    [this.x, this.y] = [x, y].map(at => Math.min(Math.max(at, 0), page.size - this.span));
    [this.x, this.y].forEach((at, i) => {
      const start = Math.floor(at), end = Math.floor(at + this.span), first = locate(start, end).text, last = locate(end - 1, end).text;
      const name = text => text.slice(0, text.lastIndexOf(":"));
      this.ranges[i].querySelector("input").value = name(first) === name(last) ? first : `${first} … ${name(last)}:1-${last.slice(last.lastIndexOf("-") + 1)}`;
    });
    this.draw();
  }

  // zoom keeps a point in its place, given as shares of the side.
  zoom(factor, across = 0.5, down = 0.5) {
    const span = Math.min(Math.max(this.span * factor, 50), page.size);
    this.view(this.x + (this.span - span) * across, this.y + (this.span - span) * down, span);
  }

  focusOn(start, length) {
    this.view(start - length, start - length, 3 * length);
  }

  listen() {
    const canvas = this.canvas, shares = event => [(event.offsetX - this.left) / this.side, (event.offsetY - DotPlot.TOP) / this.side];
    let grab = null;
    canvas.addEventListener("wheel", event => {
      if (document.activeElement !== canvas && !event.ctrlKey) return; // the page must still scroll past it
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 0.75 : 1 / 0.75, ...shares(event));
    }, { passive: false });
    canvas.addEventListener("dblclick", event => this.zoom(0.25, ...shares(event)));
    canvas.addEventListener("pointerdown", event => {
      grab = { at: shares(event), x: this.x, y: this.y, moved: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", event => {
      if (!grab) return;
      const [across, down] = shares(event).map((share, i) => share - grab.at[i]);
      grab.moved ||= Math.hypot(across, down) * this.side > 4;
      if (grab.moved) this.view(grab.x - across * this.span, grab.y - down * this.span, this.span);
    });
    canvas.addEventListener("pointerup", event => {
      if (grab && !grab.moved) this.pick(...shares(event));
      grab = null;
    });
    canvas.addEventListener("pointercancel", () => (grab = null));
    canvas.addEventListener("keydown", event => {
      const pan = (across, down) => () => this.view(this.x + (across * this.span) / 5, this.y + (down * this.span) / 5, this.span);
      const act = {
        "+": () => this.zoom(0.5), "=": () => this.zoom(0.5), "-": () => this.zoom(2), 0: () => this.view(0, 0, page.size), Enter: () => this.pick(0.5, 0.5),
        ArrowLeft: pan(-1, 0), ArrowRight: pan(1, 0), ArrowUp: pan(0, -1), ArrowDown: pan(0, 1),
      }[event.key];
      if (!act || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      act();
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  pick(across, down) {
    const x = this.x + across * this.span, y = this.y + down * this.span;
    if (down > 1 && page.dots.tandems.length) {
      const distance = t => Math.max(t.offset - x, x - t.offset - t.length, 0);
      return showTandem(null, page.dots.tandems.reduce((best, t) => (distance(t) < distance(best) ? t : best)));
    }
    let best = null, least = Infinity;
    eachDot((a, b, length, inverted, pair) => {
      const along = Math.min(Math.max((x - a + (inverted ? b + length - y : y - b)) / 2, 0), length);
      const distance = Math.hypot(a + along - x, (inverted ? b + length - along : b + along) - y) - length / 1e9;
      if (distance < least) [best, least] = [{ a, b, length, inverted, pair }, distance];
    });
    if (!best) return;
    this.picked = best;
    this.draw();
    if (best.pair) return showPair(null, best.pair);
    const sampled = best.length === page.dots.probes[0]?.[0];
    showStretches(null, `${comma(best.length)} ${page.unit}${sampled ? " or more" : ""}, ${best.inverted ? "inverted" : "direct"}`, [["across", best.a, best.length], ["down", best.b, best.length]]);
  }

  draw() {
    const { pen, left, side } = this, top = DotPlot.TOP, style = getComputedStyle(document.documentElement), color = name => style.getPropertyValue(name);
    const x = linear(this.x, this.x + this.span, left, left + side), y = linear(this.y, this.y + this.span, top, top + side);
    const line = (x1, y1, x2, y2) => (pen.moveTo(x1, y1), pen.lineTo(x2, y2));
    const stroke = (name, width, trace) => {
      pen.beginPath();
      trace();
      Object.assign(pen, { strokeStyle: color(name), lineWidth: width }).stroke();
    };
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: color("--muted") });
    this.drawAxes(x, y);
    pen.save();
    pen.beginPath();
    pen.rect(left, top, side, side);
    pen.clip();
    stroke("--rule", 1, () => {
      line(x(this.x), y(this.x), x(this.x + this.span), y(this.x + this.span));
      for (const { start, size } of new Set([...this.parts, ...page.dots.records])) {
        if (x(size) - x(0) >= 8) line(x(start), top, x(start), top + side), line(left, y(start), left + side, y(start));
      }
    });
    for (const wanted of page.identity ? Array.from({ length: SHADES }, (_, i) => `--like${i}`) : ["--direct", "--inverted"]) {
      const dot = page.identity ? 2.4 : 1.4;
      pen.fillStyle = color(wanted);
      stroke(wanted, 1.8, () => eachDot((a, b, length, inverted, pair) => {
        if ((pair ? shade(pair.identity) : inverted ? "--inverted" : "--direct") !== wanted || a + length < this.x || a > this.x + this.span || b + length < this.y || b > this.y + this.span) return;
        if (length * side < 2 * this.span) pen.fillRect(x(a) - dot / 2, y(b) - dot / 2, dot, dot);
        else line(x(a), y(inverted ? b + length : b), x(a + length), y(inverted ? b : b + length));
      }));
    }
    const { a, b, length } = this.picked ?? {};
    if (length) stroke("--ink", 1.5, () => pen.rect(x(a) - 4, y(b) - 4, x(length) - x(0) + 8, x(length) - x(0) + 8));
    pen.restore();
    stroke("--muted", 1, () => pen.rect(left, top, side, side));
    this.drawTandems(x, color);
  }

  // drawAxes names the parts that have room, and counts within one that fills an axis.
  drawAxes(x, y) {
    const { pen, left, side } = this, bottom = DotPlot.TOP + side;
    const write = (text, align, across, down) => Object.assign(pen, { textAlign: align }).fillText(text, across, down);
    [this.x, this.y].forEach((from, isDown) => {
      const to = from + this.span, fills = part => part.start <= from + 1 && to <= part.start + part.size + 1;
      const whole = page.dots.records.find(fills), base = whole?.start ?? 0;
      const parts = this.parts.some(fills) ? page.dots.records : this.parts;
      let named = 0;
      for (const part of whole ? [] : parts) {
        const start = Math.max(part.start, from), end = Math.min(part.start + part.size, to), room = x(end) - x(start);
        if (room < 9) continue;
        named += room;
        if (isDown) write(shortName(part, left / 6.5), "right", left - 5, y((start + end) / 2) + 4);
        else if (room > 40) write(shortName(part, room / 6.5), "center", x((start + end) / 2), bottom + 29);
      }
      const step = roundTicks(this.span, Math.max(side / 110, 2))[1] ?? 1;
      for (let at = Math.ceil((from - base) / step) * step; at + base <= to; at += step) {
        const text = at / step > 100 ? comma(at) : compact(at);
        if (!isDown) write(text, x(at + base) > left + side - 25 ? "right" : "center", x(at + base), bottom + 14);
        else if (!named) write(text, "right", left - 5, y(at + base) + 4);
      }
      if (whole && !isDown) write(clip(whole.name, side / 6.5), "center", left + side / 2, bottom + 29);
    });
  }

  drawTandems(x, color) {
    const { pen, left, side } = this, { tandems, tandemCover } = page.dots, top = DotPlot.TOP + side + DotPlot.AXIS, height = DotPlot.TRACK;
    Object.assign(pen, { fillStyle: color("--muted"), textAlign: "right" }).fillText("tandem", left - 5, top + height / 2 + 4);
    Object.assign(pen, { fillStyle: color("--panel") }).fillRect(left, top, side, height);
    const bar = (start, size, from, to) => {
      const first = Math.max(x(start), left), last = Math.min(x(start + size), left + side);
      if (last >= first) pen.fillRect(first, top + from, Math.max(last - first, 1), to - from);
    };
    const width = Math.ceil(page.size / 1000), most = Math.max(...tandemCover, 1), longest = tandems[0]?.length;
    pen.fillStyle = color("--rule");
    tandemCover.forEach((percent, bin) => bar(bin * width, width, height * (1 - percent / most), height));
    pen.fillStyle = color("--direct");
    for (const t of tandems) bar(t.offset, t.length, (height - 4) * (1 - Math.sqrt(t.length / longest)), height);
  }
}

const copiesOf = t => comma(Math.floor((10 * t.length) / t.period) / 10);

function showTandem(source, t) {
  showStretches(source, `${comma(t.length)} ${page.unit} in tandem: ${copiesOf(t)} copies, period ${comma(t.period)}`, [["at", t.offset, t.length]],
    page.identity ? html("p", {}, `${t.identity}% identity between neighbouring copies`) : null, html("h3", {}, page.identity ? "Consensus" : "Block"), html("pre", {}, t.block));
}

function dotSections() {
  const plot = new DotPlot(), longest = page.dots.tandems.slice(0, 10);
  const rows = longest.map(t => html("tr", {}, html("td", {}, comma(t.length)), html("td", {}, comma(t.period)), html("td", {}, copiesOf(t)),
    html("td", { class: "left" }, html("span", { class: "text" }, `${locate(t.offset, t.offset + t.length).text}  ${clip(t.block, 40)}`))));
  choosable(rows, (i, row) => {
    plot.focusOn(longest[i].offset, longest[i].length);
    showTandem(row, longest[i]);
  });
  return [
    section("dots", "Dot plot", `A mark joins two places that ${page.identity ? "align. Click one for its alignment" : "have the same sequence. Click one for its coordinates"}` + ", drag to pan, and double-click or turn the wheel to zoom; " +
      "by keyboard, use + and −, the arrows and Enter. The track below has the longest tandem repeats over the density of all.", plot.element),
    rows.length ? section("tandems", "The longest tandem repeats", `${page.identity ? `Neighbouring copies have ${page.dots.tandemIdentity}% identity or more. ` : ""}Choose one to zoom the plot to it.`,
      table([[page.unit, 5], ["period", 4.5], ["copies", 4.8]], `place and ${page.identity ? "consensus" : "block"}`, rows)) : null,
  ];
}

