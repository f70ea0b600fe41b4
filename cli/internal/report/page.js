
const page = JSON.parse(document.getElementById("data").textContent);
for (const list of ["parts", "repeats", "ranked", "arcs", "leftOut"]) page[list] ??= [];
const choosers = new Map(); // a repeat's number to its element

function choose(number) {
  const repeat = page.repeats[number], panel = document.getElementById("chosen");
  const more = repeat.count - repeat.places.length;
  for (const [other, element] of choosers) { // one repeat can be a fact, an arc and a row
    const { length, count, places } = page.repeats[other];
    element.classList.toggle("chosen", length === repeat.length && count === repeat.count && places[0].offset === repeat.places[0].offset);
  }
  panel.hidden = false;
  panel.replaceChildren();
  fill(panel, {}, [
    html("h2", {}, repeat.headline),
    html("h3", {}, repeat.example ? "Shape" : "Text"), html("pre", {}, repeat.text),
    html("h3", {}, "Places"),
    html("ul", {}, repeat.places.map(place => html("li", {}, place.label)), more ? html("li", {}, `and ${comma(more)} more`) : null),
    repeat.example ? [html("h3", {}, "As it first occurs"), html("pre", {}, repeat.example)] : null,
  ]);
}

// makeChoosable gives a group of repeats one tab stop; the arrow keys move within it.
function makeChoosable(element, number, group) {
  choosers.set(number, element);
  element.tabIndex = number === group[0] ? 0 : -1;
  element.addEventListener("click", () => choose(number));
  element.addEventListener("keydown", event => {
    const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1, Enter: 0, " ": 0 }[event.key];
    const next = group[group.indexOf(number) + step];
    if (next === undefined) return;
    event.preventDefault();
    choosers.get(next).focus();
    choose(next);
  });
  return element;
}

const section = (id, title, caption, ...content) => html("section", { id }, html("h2", {}, title), html("p", {}, caption), content);

function rankedSection() {
  if (!page.ranked.length) return section("ranked", "What repeats most", "Nothing repeats at the minimum length. A lower --min-length may find more.");
  const most = Math.max(...page.ranked.map(number => page.repeats[number].covered));
  const rows = page.ranked.map((number, rank) => {
    const repeat = page.repeats[number];
    return makeChoosable(html("tr", {},
      html("td", {}, String(rank + 1)),
      html("td", {}, repeat.share, html("div", { class: "bar", style: `width: ${(100 * repeat.covered) / most}%` })),
      html("td", {}, comma(repeat.count)),
      html("td", {}, comma(repeat.length)),
      html("td", { class: "left" }, html("span", { class: "text" }, repeat.preview), stripChart(page, repeat))), number, page.ranked);
  });
  const heading = (text, width) => html("th", { scope: "col", style: `width: ${width}rem` }, text);
  return section("ranked", "What repeats most", "Ranked by how much of the input the copies cover. Choose a row by click, or with Tab and the arrow keys.",
    html("table", { class: "ranked" },
      html("thead", {}, html("tr", {}, heading("#", 2.2), heading("share", 4.6), heading("copies", 5.4), heading(page.unit, 5.8),
        html("th", { class: "left", scope: "col" }, "fragment, and where it occurs from the input's start to its end"))),
      html("tbody", {}, rows)));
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
  return section("density", "Repeat density", `The share of each window of ${comma(page.density.window)} ${page.unit} that lies in repeats.${gaps}`, densityChart(page));
}

function sharingSection() {
  const title = "Which files share text";
  return page.sharing.files.length ? section("sharing", title, "Read along a row: how much of that file is also in each of the others.", sharingTable(page.sharing))
    : section("sharing", title, "No two files share a fragment of the minimum length.");
}

document.title = `What repeats in ${page.title}`;
fill(document.querySelector("header"), {}, [
  html("h1", {}, document.title),
  html("p", {}, "Made by ", html("code", {}, page.command)),
  html("div", { class: "facts" }, page.facts.map(fact => {
    const card = html(fact.repeat === null ? "div" : "button", { class: "fact" }, html("b", {}, fact.value), fact.label);
    return fact.repeat === null ? card : makeChoosable(card, fact.repeat, [fact.repeat]);
  })),
]);
fill(document.querySelector("main"), {}, [
  page.spectrum?.reads ? spectrumSection() : null,
  page.arcs.length ? section("arcs", "Where the long repeats lie", "An arc joins two copies of a repeat, and its height is their length; copies close together give a spike. Choose an arc to see it.", arcChart(page, makeChoosable)) : null,
  page.density && page.parts.length ? densitySection() : null,
  page.spectrum && !page.spectrum.reads ? spectrumSection() : null,
  rankedSection(),
  page.sharing ? sharingSection() : null,
]);
fill(document.querySelector("footer"), {}, [html("h2", {}, "What this page leaves out"), html("ul", {}, page.leftOut.map(text => html("li", {}, text)))]);
if (page.repeats.length) choose(0);
