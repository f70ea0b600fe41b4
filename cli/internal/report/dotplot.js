// A DotPlot shows one part of the input across and one down, with the tandem repeats under it. The
// parts are all records, or two files. Both axes have one scale, so that copies lie at 45 degrees.
class DotPlot {
  static TOP = 8;
  static AXIS = 52;
  static TRACK = 44;
  // REACH is how many pixels from a mark a click still picks it.
  static REACH = 12;

  constructor() {
    const { files, records } = page.dots;
    this.parts = files ?? records;
    this.left = this.parts.length > 1 ? Math.min(130, WIDTH / 4) : LEFT + 14;
    this.state = kept.plot ??= { files: files?.length === 2 ? [0, 1] : [-1, -1], strands: "both", x: 0, y: 0, span: Infinity };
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
    const menu = (name, options, chosen, act) => {
      const select = html("select", {}, options.map(([value, text]) => html("option", { value }, text)));
      select.value = chosen;
      select.addEventListener("change", () => act(select.value));
      return html("label", {}, `${name} `, select);
    };
    const fileOptions = [[-1, "all files"], ...(files ?? []).map((file, i) => [i, shortName(file, 28)])];
    const fileMenu = (name, axis) => menu(name, fileOptions, this.state.files[axis], value => {
      this.state.files[axis] = Number(value);
      this.showAll();
    });
    const strandMenu = menu("show", [["both", "all copies"], ["direct", "direct only"], ["inverted", "inverted only"]], this.state.strands, value => {
      this.state.strands = value;
      this.draw();
    });
    this.menus = files ? [fileMenu("across", 0), fileMenu("down", 1)] : [];
    this.element = html("div", {},
      html("div", { class: "tools" }, tool("+", "Zoom in", () => this.zoom(0.5)), tool("−", "Zoom out", () => this.zoom(2)), tool("All", "Show all", () => this.showAll()),
        this.menus, page.strands ? strandMenu : null),
      html("div", { class: "tools" }, html("span", { class: page.identity ? "" : "direct" }, page.identity ? "╲ ▪ direct" : "╲ direct"),
        page.strands ? html("span", { class: page.identity ? "" : "inverted" }, page.identity ? "╱ ○ inverted" : "╱ inverted") : null,
        page.identity ? identityLegend() : null),
      this.canvas, this.ranges);
    this.listen();
    this.view(this.x, this.y, this.span);
  }

  get x() { return this.state.x; }
  get y() { return this.state.y; }
  get span() { return this.state.span; }

  // extents are the parts of the input that lie across and down.
  get extents() { return this.state.files.map(i => page.dots.files?.[i] ?? { start: 0, size: page.size }); }

  // fit keeps a span between a few bases and the longer of the two parts.
  fit(span) {
    return Math.min(Math.max(span, 50), Math.max(...this.extents.map(part => part.size)));
  }

  showAll() {
    this.view(0, 0, Infinity);
  }

  view(x, y, span) {
    this.state.span = this.fit(span);
    [this.state.x, this.state.y] = this.extents.map(({ start, size }, i) => Math.max(Math.min([x, y][i], start + size - this.span), start));
    this.visible().forEach(([from, to], i) => {
      const first = locate(Math.floor(from), Math.floor(to)), last = locate(Math.floor(to) - 1, Math.floor(to));
      this.ranges[i].querySelector("input").value = first.record === last.record ? first.text : `${first.text} … ${last.name}:1-${last.last}`;
    });
    this.draw();
  }

  // visible returns the bounds of what each axis shows. That of the shorter part may end before the square does.
  visible() {
    return this.extents.map(({ start, size }, i) => [[this.x, this.y][i], Math.min([this.x, this.y][i] + this.span, start + size)]);
  }

  // eachShown is eachDot for the marks that are in view.
  eachShown(visit) {
    const [[left, right], [top, bottom]] = this.visible(), { strands } = this.state;
    eachDot((a, b, length, inverted, pair) => {
      const isInView = a + length > left && a < right && b + length > top && b < bottom;
      if (isInView && strands !== (inverted ? "direct" : "inverted")) visit(a, b, length, inverted, pair);
    });
  }

  // zoom keeps a point in its place, given as shares of the side.
  zoom(factor, across = 0.5, down = 0.5) {
    const span = this.fit(this.span * factor);
    this.view(this.x + (this.span - span) * across, this.y + (this.span - span) * down, span);
  }

  // focusOn shows the copies at two offsets, and turns each axis to its file if it shows another.
  focusOn(a, b, length) {
    [a, b].forEach((start, axis) => {
      if (this.state.files[axis] < 0) return;
      this.state.files[axis] = page.dots.files.indexOf(locate(start, start + 1).file);
      this.menus[axis].querySelector("select").value = this.state.files[axis];
    });
    this.view(a - length, b - length, 3 * length);
  }

  listen() {
    const canvas = this.canvas, shares = event => [(event.offsetX - this.left) / this.side, (event.offsetY - DotPlot.TOP) / this.side];
    let grab = null;
    canvas.addEventListener("wheel", event => {
      const factor = event.deltaY < 0 ? 0.75 : 1 / 0.75, isOnSquare = shares(event).every(share => share >= 0 && share <= 1);
      if (!isOnSquare || this.fit(this.span * factor) === this.span) return; // the page must still scroll past it
      event.preventDefault();
      this.zoom(factor, ...shares(event));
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
      if (grab && !grab.moved) this.pick(...shares(event), DotPlot.REACH);
      grab = null;
    });
    canvas.addEventListener("pointercancel", () => (grab = null));
    canvas.addEventListener("keydown", event => {
      const pan = (across, down) => () => this.view(this.x + (across * this.span) / 5, this.y + (down * this.span) / 5, this.span);
      const act = {
        "+": () => this.zoom(0.5), "=": () => this.zoom(0.5), "-": () => this.zoom(2), 0: () => this.showAll(), Enter: () => this.pick(0.5, 0.5, Infinity),
        ArrowLeft: pan(-1, 0), ArrowRight: pan(1, 0), ArrowUp: pan(0, -1), ArrowDown: pan(0, 1),
      }[event.key];
      if (!act || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      act();
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  // pick shows the nearest mark, if it lies within some pixels.
  pick(across, down, pixels) {
    const x = this.x + across * this.span, y = this.y + down * this.span, reach = (pixels * this.span) / this.side;
    if (down > 1) {
      const distance = t => Math.max(t.offset - x, x - t.offset - t.length, 0);
      const near = page.dots.tandems.filter(t => distance(t) <= reach);
      if (near.length) showTandem(null, near.reduce((best, t) => (distance(t) < distance(best) ? t : best)));
      return;
    }
    let best = null, least = reach;
    this.eachShown((a, b, length, inverted, pair) => {
      const along = Math.min(Math.max((x - a + (inverted ? b + length - y : y - b)) / 2, 0), length);
      const distance = Math.hypot(a + along - x, (inverted ? b + length - along : b + along) - y) - length / 1e9;
      if (distance < least) [best, least] = [{ a, b, length, inverted, pair }, distance];
    });
    if (!best) return;
    this.state.picked = best;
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
    const [[, right], [, bottom]] = this.visible(), frame = [left, top, x(right) - left, y(bottom) - top];
    pen.rect(...frame);
    pen.clip();
    stroke("--rule", 1, () => {
      line(x(this.x), y(this.x), x(right), y(right));
      for (const { start, size } of new Set([...this.parts, ...page.dots.records])) {
        if (x(size) - x(0) >= 8) line(x(start), top, x(start), top + side), line(left, y(start), left + side, y(start));
      }
    });
    for (const wanted of page.identity ? Array.from({ length: SHADES }, (_, i) => `--like${i}`) : ["--direct", "--inverted"]) {
      const dot = page.identity ? 2.4 : 1.4;
      pen.fillStyle = color(wanted);
      stroke(wanted, page.identity ? 1.5 : 1.8, () => this.eachShown((a, b, length, inverted, pair) => {
        if ((pair ? shade(pair.identity) : inverted ? "--inverted" : "--direct") !== wanted) return;
        const pixels = (length * side) / this.span, ring = 3;
        if (pair && inverted && pixels < 2 * ring) { // its colour tells its identity, and it is too short to show a slope
          const middle = [x(a + length / 2), y(b + length / 2)];
          pen.moveTo(middle[0] + ring, middle[1]);
          pen.arc(...middle, ring, 0, 2 * Math.PI);
        } else if (pixels < 2) pen.fillRect(x(a) - dot / 2, y(b) - dot / 2, dot, dot);
        else line(x(a), y(inverted ? b + length : b), x(a + length), y(inverted ? b : b + length));
      }));
    }
    const { a, b, length } = this.state.picked ?? {};
    if (length) stroke("--ink", 1.5, () => pen.rect(x(a) - 4, y(b) - 4, x(length) - x(0) + 8, x(length) - x(0) + 8));
    pen.restore();
    stroke("--muted", 1, () => pen.rect(...frame));
    this.drawTandems(x, color);
  }

  // titleOf names the file and the record that fill an axis, as far as one of each does.
  titleOf(from, to) {
    const fills = part => part.start <= from + 1 && to <= part.start + part.size + 1;
    const file = page.dots.files?.find(fills), record = page.dots.records.find(fills), room = this.side / 6.5;
    const names = [file && shortName(file, record ? room / 2 : room), record && shortName(record, file ? room / 2 : room)];
    return { file, record, text: names.filter(Boolean).join(" · ") };
  }

  // drawAxes names each axis and the parts on it that have room, and counts within the record or file that fills it.
  drawAxes(x, y) {
    const { pen, left, side } = this, bottom = DotPlot.TOP + side;
    const write = (text, align, across, down) => Object.assign(pen, { textAlign: align }).fillText(text, across, down);
    this.visible().forEach(([from, to], isDown) => {
      const title = this.titleOf(from, to), base = (title.record ?? title.file)?.start ?? 0;
      const parts = title.file ? page.dots.records : this.parts;
      let named = 0;
      for (const part of title.record ? [] : parts) {
        const start = Math.max(part.start, from), end = Math.min(part.start + part.size, to), room = x(end) - x(start);
        if (room < 9) continue;
        named += room;
        if (isDown) write(shortName(part, (left - 16) / 6.5), "right", left - 5, y((start + end) / 2) + 4);
        else if (room > 40) write(shortName(part, room / 6.5), "center", x((start + end) / 2), bottom + 29);
      }
      const step = roundTicks(this.span, Math.max(side / 110, 2))[1] ?? 1;
      for (let at = Math.ceil((from - base) / step) * step; at + base <= to; at += step) {
        const text = at / step > 100 ? comma(at) : compact(at);
        if (!isDown) write(text, x(at + base) > left + side - 25 ? "right" : "center", x(at + base), bottom + 14);
        else if (!named) write(text, "right", left - 5, y(at + base) + 4);
      }
      pen.save();
      pen.translate(...(isDown ? [10, DotPlot.TOP + side / 2] : [left + side / 2, bottom + (named ? 44 : 29)]));
      pen.rotate(isDown ? -Math.PI / 2 : 0);
      write(title.text, "center", 0, 0);
      pen.restore();
    });
  }

  drawTandems(x, color) {
    const { pen, left, side } = this, { tandems, tandemCover } = page.dots, top = DotPlot.TOP + side + DotPlot.AXIS, height = DotPlot.TRACK;
    Object.assign(pen, { fillStyle: color("--muted"), textAlign: "right" }).fillText("tandem", left - 5, top + height / 2 + 4);
    Object.assign(pen, { fillStyle: color("--panel") }).fillRect(left, top, side, height);
    const right = x(this.visible()[0][1]);
    const bar = (start, size, from, to) => {
      const first = Math.max(x(start), left), last = Math.min(x(start + size), right);
      if (last >= first) pen.fillRect(first, top + from, Math.max(last - first, 1), to - from);
    };
    const width = Math.ceil(page.size / 1000), most = Math.max(...tandemCover, 1), longest = tandems[0]?.length;
    pen.fillStyle = color("--rule");
    tandemCover.forEach((percent, bin) => bar(bin * width, width, height * (1 - percent / most), height));
    pen.fillStyle = color("--direct");
    for (const t of tandems) bar(t.offset, t.length, (height - 4) * (1 - Math.sqrt(t.length / longest)), height);
  }
}
