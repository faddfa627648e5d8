// The report's search and picture. The page reads in full without them.

// The page lists each row's partners once, as the steps from one row number to the next.
function partnersOf(steps) {
  const partners = steps.map(() => []);
  steps.forEach((own, at) => own.reduce((other, step) => {
    partners[at].push(other + step);
    partners[other + step].push(at);
    return other + step;
  }, at));
  return partners;
}

function setUpRanking(table, about) {
  const { word, absent, steps, complete } = JSON.parse(about.dataset.genes);
  const names = [...table.querySelectorAll("tbody th")].map((cell) => cell.textContent.trim());
  const partners = partnersOf(steps), show = setUpTable(table);
  const place = (list, text) => {
    const exact = list.indexOf(text);
    return exact >= 0 ? exact : list.findIndex((name) => name.toLowerCase() === text.toLowerCase());
  };

  function told(text, matches) {
    const at = place(names, text), lacking = absent[place(absent, text)];
    if (at >= 0) {
      const links = partners[at].map((other) => linkTo(names[other])), here = complete ? "here" : "among the best-ranked";
      return [element("b", {}, `${names[at]} has ${digits(links.length)} partner${links.length === 1 ? "" : "s"} ${here}`),
        links.length ? ", best-ranked first: " : ".", ...withCommas(links)];
    }
    if (lacking) return [`${lacking} is in the selection, but the chosen networks do not contain it.`];
    return matches ? [] : [`No match. No ${word} of that name is in this ranking, or selected and missing from the network.`];
  }

  setUpSearch((text) => {
    const matches = show(text);
    about.replaceChildren(...(text ? told(text, matches) : []));
    about.hidden = !about.hasChildNodes();
    hold(text);
  });
}

// The figure's ids are node-N, name-N, slice-N-I and link-N-M, where N and M count the card's nodes.
// Returns a function that keeps the node of a name lit.
function setUpPicture(figure, card) {
  const nodes = JSON.parse(card.dataset.nodes), names = nodes.map(({ node }) => node);
  const numbers = (mark) => mark.id.split("-").slice(1).map(Number);
  const links = [...figure.querySelectorAll("[id^=link-]")];
  const marks = [...figure.querySelectorAll("[id^=node-], [id^=name-], [id^=slice-]")];
  let held = -1;

  function light(at) {
    const own = links.filter((link) => numbers(link).includes(at));
    const near = new Set([at, ...own.flatMap(numbers)]);
    for (const link of links) link.setAttribute("class", at < 0 ? "" : own.includes(link) ? "lit" : "faded");
    for (const mark of marks) mark.classList.toggle("faded", at >= 0 && !near.has(numbers(mark)[0]));
    card.hidden = at < 0;
    if (at < 0) return;
    const { node, rank, score, degree, colors, log_fold: fold } = nodes[at];
    const value = score < 1 ? rounded(score) : score.toLocaleString("en", { maximumFractionDigits: 1 });
    const lines = [node, `rank ${rank}, ${card.dataset.measure} ${value}`, `links: ${degree}, here ${own.length}`];
    if (typeof fold === "number") lines.push(`log2 fold change ${fold.toFixed(2)}`);
    card.textContent = [...lines, ...colors].join("\n");
    const frame = figure.getBoundingClientRect(), isLeft = byId(`node-${at}`).getBoundingClientRect().x < frame.x + frame.width / 2;
    card.style.top = `${scrollY + frame.top}px`;
    card.style.left = `${scrollX + (isLeft ? frame.right - card.offsetWidth : frame.left)}px`;
  }

  const pick = (at) => searchFor(at === held ? "" : names[at]);
  walkByKeys(names.map((_, at) => byId(`node-${at}`)), names, pick);
  names.forEach((_, at) => {
    byId(`name-${at}`).tabIndex = -1; // a listener for focus would make it a stop
    for (const target of [byId(`node-${at}`), byId(`name-${at}`)]) {
      for (const event of ["pointerenter", "focus"]) target.addEventListener(event, () => light(at));
      for (const event of ["pointerleave", "blur"]) target.addEventListener(event, () => light(held));
      target.addEventListener("click", (event) => { event.stopPropagation(); pick(at); });
    }
  });
  figure.querySelector("svg").addEventListener("click", () => held >= 0 && searchFor(""));
  return (name) => light((held = names.indexOf(name)));
}

const hold = byId("card") ? setUpPicture(byId("figure-network"), byId("card")) : () => {};
if (byId("ranking")) setUpRanking(byId("ranking"), byId("about"));
