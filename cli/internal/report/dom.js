"use strict";

// Every string becomes a text node or an attribute value, so input is never parsed as markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child != null) node.append(child);
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const comma = n => n.toLocaleString("en-US");
const compact = n => n.toLocaleString("en-US", { notation: "compact", maximumFractionDigits: 2 }).replace("K", "k").replace("B", "G");
const clip = (text, size) => (text.length > size ? text.slice(0, Math.max(size - 1, 0)) + "…" : text);
const tail = (text, size) => (text.length > size ? "…" + text.slice(text.length - size + 1) : text);
const section = (id, title, caption, ...content) => html("section", { id }, html("h2", {}, title), html("p", {}, caption), content);

const page = JSON.parse(document.getElementById("data").textContent);
for (const list of ["parts", "repeats", "ranked", "arcs", "leftOut"]) page[list] ??= [];

// On a narrow screen the panel covers a part of the page, so it waits to be asked for, and can be closed.
const isNarrow = () => matchMedia("(max-width: 68rem)").matches;

// kept is what the reader has set, which must outlast the drawing of the page at another width.
const kept = {};

function closePanel() {
  document.getElementById("chosen").hidden = true;
}

// show puts something in the panel, and marks the element that it came from.
function show(source, ...content) {
  for (const other of document.querySelectorAll(".chosen")) other.classList.remove("chosen");
  source?.classList.add("chosen");
  const panel = document.getElementById("chosen"), close = html("button", { class: "tool close" }, "Close");
  close.addEventListener("click", closePanel);
  panel.hidden = false;
  panel.replaceChildren();
  fill(panel, {}, [close, content]).scrollTop = 0;
  if (source && isNarrow()) source.scrollIntoView({ block: "nearest" }); // the page's scroll padding keeps it above the panel
}

// choosable gives a group of elements one tab stop; the arrow keys move within it.
function choosable(elements, choose) {
  elements.forEach((element, i) => {
    element.tabIndex = i === 0 ? 0 : -1;
    element.addEventListener("click", () => choose(i, element));
    element.addEventListener("keydown", event => {
      const next = i + { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1, Enter: 0, " ": 0 }[event.key];
      if (!elements[next]) return;
      event.preventDefault();
      elements[next].focus();
      choose(next, elements[next]);
    });
  });
  return elements;
}

// copyable is a field that stays selected where the clipboard is out of reach.
function copyable(name, value) {
  const field = html("input", { readonly: "", "aria-label": name, value }), button = html("button", { class: "tool" }, "Copy");
  button.addEventListener("click", () => {
    field.select();
    navigator.clipboard?.writeText(field.value).catch(() => {});
  });
  return html("div", { class: "copyable" }, html("span", {}, name), field, button);
}

// marked highlights the placeholders of masked text.
const marked = text => text.split(/(<(?:\*|time|uuid|ip|path|hex|id|num|masked|[1-5]xx|zero|nonzero)>)/).map((part, i) => (i % 2 ? html("mark", {}, part) : part));

