// What is said of a chosen variable or link.

const facts = JSON.parse(byId("facts").textContent);
const { variables, links } = facts;
const chance = (share) => share.toFixed(2);
const percent = (share) => `${Math.round(100 * share)}%`;
const linksOf = variables.map(() => []);
links.forEach((link, number) => new Set([link.from, link.to]).forEach((node) => linksOf[node].push(number)));

function titleOf(link) {
  const mark = link.directed ? "→" : link.confounded ? "↔" : "—";
  return `${variables[link.from].name} ${mark} ${variables[link.to].name}${link.lag ? ` (lag ${link.lag})` : ""}`;
}

// An earlier value of a variable has no box of its own.
const nodeButton = (node) =>
  node < facts.own ? tag("button", { class: "name", "data-node": node }, variables[node].name) : variables[node].name;
const withCommas = (items) => items.map((item, at) => [at > 0 && ", ", ...[item].flat()]);
const heading = (words) => tag("h4", {}, words);
const note = (words) => tag("p", { class: "about" }, words);

function relatives(title, list, unlisted) {
  const items = list.map(([node, share]) => [nodeButton(node), ` ${chance(share)}`]);
  const rest = unlisted ? `, and ${unlisted} more` : "";
  return [heading(title), tag("p", {}, items.length ? withCommas(items) : "No path of arrows shows one.", rest)];
}

function aboutVariable(node, least) {
  const variable = variables[node];
  const [, share] = variable.layers.find(([layer]) => layer === variable.layer) || [variable.layer, 0];
  const others = variable.layers.filter(([layer]) => layer !== variable.layer);
  const shown = linksOf[node].filter((number) => links[number].probability >= least);
  const item = (number) => {
    const button = tag("button", { class: "name", "data-link": number }, titleOf(links[number]));
    return tag("li", {}, button, ` ${chance(links[number].probability)}`, links[number].unsettled && ", not settled");
  };
  return [
    tag("h3", {}, variable.name),
    facts.hasLayers &&
      tag(
        "p",
        {},
        `It is in layer ${variable.layer} with probability ${chance(share)}`,
        others.map(([layer, other]) => `, in layer ${layer} with ${chance(other)}`),
        ".",
      ),
    heading("Links"),
    shown.length ? tag("ul", {}, shown.map(item)) : tag("p", {}, `None reaches ${chance(least)}.`),
    facts.hasPaths && relatives("Likely causes", variable.causes, variable.unlisted[0]),
    facts.hasPaths && relatives("Likely effects", variable.effects, variable.unlisted[1]),
    facts.hasPaths &&
      note(
        "Each is the chance of a path of arrows, and a cause only if nothing unmeasured acts on both. " +
          "A link without an arrow may hide others.",
      ),
    variable.words && heading(variable.measured ? "Its straight line, in the table" : "Its states, in the table"),
    variable.words
      ? tag(
          "ul",
          {},
          variable.words.map((words) => tag("li", {}, words)),
        )
      : note(NO_TABLE),
    variable.words && facts.isSample && note(SAMPLE),
  ];
}

const NO_TABLE = "The folder does not hold the table, so nothing of that is shown.";
const SAMPLE = "These figures are from a sample of the rows.";

const DIRECTIONS = {
  knowledge: "as you gave it",
  time: "from earlier to later",
  intervention: "shown by interventions",
  data: "suggested by the data, if nothing unmeasured acts on both",
};

function aboutLink(number) {
  const link = links[number];
  const [from, to] = [variables[link.from].name, variables[link.to].name];
  const turned = link.reversible ? ` In ${percent(link.reversible)}, an equivalent graph has it the other way.` : "";
  const open = link.confounded ? "the data suggest neither, and a cause of both" : "the data cannot tell";
  const trend = { "+": " The two rise together.", "-": " One falls as the other rises." }[link.strength?.[0]] || "";
  return [
    tag("h3", {}, titleOf(link)),
    tag(
      "p",
      {},
      `${facts.hasDraws ? "Probability" : "Share of the best graphs, which is no probability"}: ${chance(link.probability)}.`,
      link.unsettled &&
        ` This is not settled: ${link.dependent ? "the rows are not independent" : "the chains need more time"}.`,
    ),
    tag(
      "p",
      {},
      `Direction: ${DIRECTIONS[link.arrow] || open}. It goes from ${from} to ${to} in `,
      `${percent(link.direction)} of the graphs that have it`,
      link.arrow ? "." : ", which alone is no evidence.",
      turned,
    ),
    link.strength && tag("p", {}, `Strength: ${link.strength}, with the other parents held fixed.${trend}`),
    link.counts ? plot(link) : note(NO_TABLE),
    link.counts && facts.isSample && note(SAMPLE),
    tag("p", {}, "Go to ", nodeButton(link.from), " or ", nodeButton(link.to), "."),
  ];
}

// The first variable runs across, and the second up. Small tables get their figures, and others get discs.
function plot(link) {
  const [across, up] = [variables[link.earlier ?? link.from], variables[link.to]];
  const [columns, rows] = [across.axis.length, up.axis.length];
  const [left, width, height] = [92, 220, Math.min(200, 44 * rows)];
  const [wide, tall, isSmall] = [width / columns, height / rows, columns <= 6 && !across.measured && !up.measured];
  const short = (label, most) => ([...label].length > most ? `${[...label].slice(0, most - 1).join("")}…` : label);
  const text = (x, y, anchor, words, angle = 0, fill = "#1c1c1c") =>
    shape(
      "text",
      { transform: `translate(${x} ${y}) rotate(${angle})`, dy: 4, "text-anchor": anchor, "font-size": 11, fill },
      words,
    );
  const [marks, most] = [[], Math.max(1, ...link.counts)];
  across.axis.forEach((label, column) => {
    const counts = link.counts.slice(column * rows, (column + 1) * rows);
    const [total, x] = [counts.reduce((sum, count) => sum + count, 0), left + wide * (column + 0.5)];
    counts.forEach((count, row) => {
      const y = 4 + height - tall * (row + 0.5);
      const tip = shape("title", {}, `${label} and ${up.axis[row]}: ${count}`);
      if (isSmall && total) {
        const box = { x: x - wide / 2, y: y - tall / 2, width: wide - 1, height: tall - 1 };
        marks.push(shape("rect", { ...box, fill: "#0072b2", "fill-opacity": 0.05 + (0.55 * count) / total }, tip));
        marks.push(text(x, y, "middle", percent(count / total)));
      } else if (count) {
        const r = Math.max(0.8, 0.55 * Math.min(wide, tall) * Math.sqrt(count / most));
        marks.push(shape("circle", { cx: x, cy: y, r, fill: "#0072b2" }, tip));
      }
    });
    if (columns <= 3) marks.push(text(x, height + 14, "middle", short(label, 12)));
    else if (!across.measured || column % 2) marks.push(text(x, height + 12, "end", short(label, 11), -40));
  });
  up.axis.forEach((label, row) => {
    if (!up.measured || row % 2) marks.push(text(left - 5, 4 + height - tall * (row + 0.5), "end", short(label, 11)));
  });
  const bottom = height + (columns <= 3 ? 32 : 62);
  marks.push(shape("path", { d: `M${left - 1} 4v${height}h${width}`, fill: "none", stroke: "#777" }));
  marks.push(text(left + width / 2, bottom, "middle", across.label), text(8, bottom / 2, "middle", up.label, -90));
  const meaning = isSmall ? "Each figure is a share of its column." : "A disc's area shows its rows.";
  const svg = canvas(left + width + 4, bottom + 10, `${up.name} against ${across.name}`, marks);
  return [fill(svg, { role: "img" }, []), note(`${meaning} Nothing else is held fixed here.`)];
}
