function showRepeat(number, source) {
  const repeat = page.repeats[number], more = repeat.count - repeat.places.length;
  show(source, html("h2", {}, repeat.headline),
    repeat.example ? [html("h3", {}, "As it first occurs"), html("pre", {}, repeat.example)] : null,
    repeat.family || page.shapes && source?.classList.contains("block") ? null : [html("h3", {}, repeat.example ? "Shape" : "Text"), html("pre", {}, repeat.example ? marked(repeat.text) : repeat.text)],
    repeat.family ? familyView(repeat) : null,
    html("h3", {}, "Places"),
    html("ul", {}, repeat.places.map(place => html("li", {}, place.label, place.identity ? `  ${place.identity}%` : null)), more ? html("li", {}, `and ${comma(more)} more`) : null));
}

// table has columns of numbers, each a heading and a width, and then one of text.
function table(numbers, text, rows) {
  return html("table", { class: "ranked" },
    html("thead", {}, html("tr", {}, numbers.map(([name, width]) => html("th", { scope: "col", style: `width: ${width}em` }, name)), html("th", { class: "left", scope: "col" }, text))),
    html("tbody", {}, rows));
}

function rankedSection() {
  if (!page.ranked.length) return section("ranked", "What repeats most", "Nothing repeats at the minimum length. A lower --min-length may find more.");
  if (page.shapes) return blocksSection(showRepeat);
  const most = Math.max(...page.ranked.map(number => page.repeats[number].covered));
  const rows = page.ranked.map(number => {
    const repeat = page.repeats[number];
    return html("tr", {},
      html("td", {}, repeat.share, html("div", { class: "bar", style: `width: ${(100 * repeat.covered) / most}%` })),
      html("td", {}, comma(repeat.count)),
      repeat.family ? html("td", {}, comma(repeat.family.whole)) : null,
      html("td", {}, comma(repeat.length)),
      html("td", { class: "left" }, html("span", { class: "text" }, repeat.preview), stripChart(page, repeat)));
  });
  const [title, lead] = page.identity ? ["Repeat families", "Each row is a family, over a map of its copies. Ranked"] : ["What repeats most", "Ranked"];
  return section("ranked", title, `${lead} by how much of the input the copies cover. Choose a row by click, or with Tab and the arrow keys.`, page.identity ? identityLegend() : null,
    table([["share", 5], ["copies", 5], ...(page.identity ? [["whole", 4.4]] : []), [page.unit, 6.4]], "fragment, and where it occurs", choosable(rows, (i, row) => showRepeat(page.ranked[i], row))));
}

function spectrumSection() {
  const { k, reads, points } = page.spectrum, title = `${k}-mer spectrum`;
  if (!points.length) return section("spectrum", title, `No record holds a ${k}-mer.`);
  const peak = reads ? coveragePeak(points) : null;
  const caption = `How many distinct ${k}-mers occur how often${page.strands ? ", both strands together" : ""}. ` +
    (peak ? `The peak is the k-mer coverage, and the rise at the left is sequencing errors. Counts above ${comma(peak[0] * 4)} are not drawn.` : "Both axes are logarithmic.");
  return section("spectrum", title, caption, spectrumChart(page.spectrum, peak));
}

function densitySection() {
  const gaps = page.density.unknown.flat().some(percent => percent > 1) ? " Grey is unknown sequence (N)." : "";
  return section("density", "Repeat density", `The share of each window of ${comma(page.density.window)} ${page.unit} that lies in exact repeats.${gaps}`, densityChart(page));
}

function drawSections() {
  const main = document.querySelector("main");
  if (main.clientWidth === WIDTH) return;
  WIDTH = main.clientWidth;
  RIGHT = WIDTH - 14;
  const choices = () => [...main.querySelectorAll("[tabindex]")];
  const chosen = choices().findIndex(element => element.classList.contains("chosen")), focused = choices().indexOf(document.activeElement);
  main.replaceChildren();
  fill(main, {}, [
    page.shapes ? logSections() : null,
    page.spectrum?.reads ? spectrumSection() : null,
    page.dots ? dotSections() : null,
    page.identity ? rankedSection() : null,
    page.clusters ? clusterSection() : null,
    page.likeness ? likenessSection() : null,
    page.arcs.length ? section("arcs", "Where the long repeats lie", "An arc joins two copies of a repeat, and its height is their length; copies close together give a spike. Choose an arc to see it.", arcChart(page, showRepeat)) : null,
    page.density && page.parts.length ? densitySection() : null,
    page.spectrum && !page.spectrum.reads ? spectrumSection() : null,
    page.sharing && !page.shapes ? sharingSection() : null,
    page.identity || page.shapes?.filtered ? null : rankedSection(),
    page.sharing && page.shapes ? sharingSection() : null,
  ]);
  choices()[chosen]?.classList.add("chosen");
  choices()[focused]?.focus({ preventScroll: true });
}

document.title = `What repeats in ${page.title}`;
fill(document.querySelector("header"), {}, [
  html("h1", {}, document.title),
  html("p", { class: "command" }, "Made by ", html("code", {}, page.command)),
  html("div", { class: "facts" }, page.facts.map(fact => {
    const card = html(fact.repeat === null ? "div" : "button", { class: "fact" }, html("b", {}, fact.value), fact.label);
    return fact.repeat === null ? card : choosable([card], () => showRepeat(fact.repeat, card));
  })),
]);
fill(document.querySelector("footer"), {}, [html("h2", {}, "What this page leaves out"), html("ul", {}, page.leftOut.map(text => html("li", {}, text)))]);
drawSections();
addEventListener("resize", drawSections);

addEventListener("keydown", event => event.key === "Escape" && isNarrow() && closePanel());
if (!isNarrow()) {
  const first = document.querySelector(".shape[role=button], #clusters .picked");
  if (first) first.click();
  else if (page.dots?.pairs.length) showPair(null, firstPair());
  else if (page.repeats.length) showRepeat(0, null);
}
