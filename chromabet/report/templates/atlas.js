// The atlas's search, the view of one trait, and its pictures.

const { word, trials, traits, loci, map } = JSON.parse(byId("picked").dataset.atlas);
const locusOf = new Map(loci), byName = new Map(traits.map((trait) => [trait.name, trait]));
const ROW = 20; // the height of a line in a picture
const counted = (count, noun) => `${digits(count)} ${noun}${count === 1 ? "" : "s"}`;
const roughly = (value) => Number(value.toPrecision(2)).toString();
const links = (names) => withCommas(names.map((name) => linkTo(name)));

// For each gene, by its name in lower case, the traits in which it has each role.
const ROLES = { top: "is a top gene of", backbone: "is the backbone of", selected: "is associated with" };
const genes = new Map();
for (const trait of traits) {
  for (const role in ROLES) {
    for (const name of trait[role]) {
      if (!genes.has(name.toLowerCase())) genes.set(name.toLowerCase(), { name, top: [], backbone: [], selected: [] });
      genes.get(name.toLowerCase())[role].push(trait.name);
    }
  }
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Nodes stand in columns. A link inside a column is an arc to its left.
function drawing(nodes, pairs, solid = pairs.length) {
  const reach = Math.max(...pairs.map(([a, b]) => (nodes[a].x === nodes[b].x ? Math.abs(nodes[a].y - nodes[b].y) : 0)));
  const paths = pairs.map(([first, second], at) => {
    const [a, b] = [nodes[first], nodes[second]].sort((one, other) => one.x - other.x || other.y - one.y), half = (a.y - b.y) / 2;
    const arc = `A${Math.min(2 * half, (a.x - 4) * Math.sqrt((2 * half) / reach))} ${half} 0 0 1`;
    return shape("path", { d: `M${a.x} ${a.y} ${a.x === b.x ? arc : "L"} ${b.x} ${b.y}`, "stroke-dasharray": at < solid ? "none" : "3 2" });
  });
  const marks = nodes.map(({ name, x, y, filled }) => shape("g", { class: filled ? "filled" : "" },
    shape("circle", { cx: x, cy: y, r: 5 }),
    shape("text", { x: x + 9, y: y + 4 }, name.length > 35 ? `${name.slice(0, 34)}…` : name),
    shape("title", {}, name)));
  function light(at) {
    const near = new Set(pairs.filter((pair) => pair.includes(at)).flat()).add(at);
    paths.forEach((path, link) => path.setAttribute("class", at < 0 ? "" : pairs[link].includes(at) ? "lit" : "faded"));
    marks.forEach((mark, other) => mark.classList.toggle("faded", at >= 0 && !near.has(other)));
  }
  const names = nodes.map(({ name }) => name), pick = (at) => searchFor(names[at]);
  walkByKeys(marks, names, pick);
  marks.forEach((mark, at) => {
    for (const event of ["pointerenter", "focus"]) mark.addEventListener(event, () => light(at));
    for (const event of ["pointerleave", "blur"]) mark.addEventListener(event, () => light(-1));
    mark.addEventListener("click", () => pick(at));
  });
  const height = Math.max(...nodes.map(({ y }) => y)) + ROW / 2;
  return shape("svg", { class: "columns", viewBox: `0 0 400 ${height}` }, ...paths, ...marks);
}

function picture({ pictured, leaders, links: pairs, selected }) {
  const others = pictured.length - leaders, height = ROW * Math.max(leaders, others);
  const nodes = pictured.map((name, at) => ({
    name,
    filled: selected.includes(name),
    x: at < leaders ? 70 : 300,
    y: at < leaders ? (height * (at + 0.5)) / leaders : (height * (at - leaders + 0.5)) / others,
  }));
  const caption = "On the left are the top genes, best first. On the right are the associated genes that have most links to them. "
    + "A filled circle is an associated gene, and an open one is a connector.";
  return element("figure", { id: "picture" }, drawing(nodes, pairs), element("figcaption", {}, caption));
}

function table(id, headings, rows) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
  const made = element("table", { id }, element("thead", {}, row("th", headings)), element("tbody", {}, ...rows.map((cells) => row("td", cells))));
  labelCells(made, made.tBodies[0].rows);
  return made;
}

function verdict({ passed, genes: size, absent, many_trait_genes: resting, loci: places, observed, expected, p_value: p, q_value: q }) {
  let headline = "It is no more connected than chance.";
  if (passed) headline = "It is a module: more connected than chance.";
  else if (q <= 0.05) headline = "It has too few links to call it a module.";
  else if (p <= 0.05) headline = `It did not pass: among ${counted(traits.length, word)}, chance can give such a p-value.`;
  const least = p * (trials + 1) < 1.5 ? `, the least that ${counted(trials, "trial")} can give` : "";
  const evidence = ` It has ${counted(size, "gene")} in the network, in ${digits(places)} ${places === 1 ? "locus" : "loci"}. `
    + `Linked pairs of loci: ${digits(observed)}, against ${roughly(expected)} for random genes of like degree `
    + `(p = ${roughly(p)}${least}; q = ${roughly(q)}).${absent ? ` The network lacks ${counted(absent, "more gene")}.` : ""}`;
  return element("ul", { className: "checks" },
    element("li", { id: "verdict", className: passed ? "passed" : "caution" }, element("b", {}, headline), evidence),
    resting ? element("li", { className: "caution" }, `Of its genes, ${digits(resting)} ${resting === 1 ? "comes" : "come"} only from rows `
      + "of the GWAS Catalog that list many traits, whose SNP may bear on just one.") : "");
}

function view(trait) {
  const parts = [element("h2", {}, trait.name), verdict(trait), element("h3", {}, "Top genes by flow")];
  if (trait.top.length) {
    parts.push(table("top", ["Gene", "Locus", "Flow", "Role", `Other ${word}s that it leads`], trait.top.map((name, at) => [
      linkTo(name), locusOf.get(name) ?? "", trait.flow[at].toExponential(2), trait.selected.includes(name) ? "associated" : "connector",
      digits(genes.get(name.toLowerCase()).top.length - 1),
    ])), picture(trait));
  } else parts.push(element("p", {}, "No short walks from two of its loci meet, so no gene has any flow."));
  parts.push(element("p", { id: "backbone" }, ...(trait.backbone.length
    ? ["Its backbone, which lies on most shortest paths among its own genes, is ", ...links(trait.backbone), "."]
    : ["It has no backbone: none of its genes lies on a path between two others."])));
  if (trait.nearest.length) {
    parts.push(element("h3", {}, `Nearest ${word}s`), table("nearest", ["Name", "Bridged", "p", "q", "Shared genes"], trait.nearest.map((pair) => [
      linkTo(traits[pair.other].name), pair.related ? `not counted: ${pair.related}` : pair.passed ? "yes" : "no",
      roughly(pair.p_value), pair.related ? "" : roughly(pair.q_value),
      pair.shared.join(", ") + (pair.sharing > pair.shared.length ? ` and ${digits(pair.sharing - pair.shared.length)} more` : ""),
    ])));
  }
  return parts;
}

function told(gene) {
  return Object.entries(ROLES).filter(([role]) => gene[role].length).map(([role, phrase]) =>
    element("p", {}, element("b", {}, `${gene.name} ${phrase} ${counted(gene[role].length, word)}: `), ...links(gene[role]), "."));
}

// Words match in any order, and "type 2" finds "type ii".
const plain = (text) => text.replace(/\bi{1,3}\b/g, (numeral) => numeral.length);
function matches(text, wanted, name) {
  const gene = genes.get(wanted);
  if (gene && Object.keys(ROLES).some((role) => gene[role].includes(name))) return true;
  const own = plain(`${name} ${byName.get(name)?.id}`.toLowerCase()), words = own.split(/\W+/);
  const has = (each) => (/^\d$/.test(each) ? words.includes(each) : own.includes(each));
  return text.includes(wanted) || plain(wanted).split(/\s+/).every(has);
}

const show = setUpTable(byId("traits"), matches);
setUpSearch((text) => {
  const found = show(text), wanted = text.toLowerCase(), gene = genes.get(wanted);
  const trait = byName.get(text) ?? traits.find(({ name, id }) => [name.toLowerCase(), id.toLowerCase()].includes(wanted));
  const none = `No match. No ${word} here has that name, and no gene of that name is in the network and belongs to one or leads one.`;
  byId("about").replaceChildren(...(gene ? told(gene) : found || trait ? [] : [none]));
  byId("picked").replaceChildren(...(trait ? view(trait) : []));
  for (const id of ["about", "picked"]) byId(id).hidden = !byId(id).hasChildNodes();
});

if (map.traits.length) {
  const nodes = map.traits.map((at, place) => ({ name: traits[at].name, filled: traits[at].passed, x: 150, y: ROW * (place + 0.5) }));
  document.querySelector("#map .drawing").append(drawing(nodes, map.links, map.passed));
}
