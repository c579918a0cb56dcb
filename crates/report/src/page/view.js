// Elements, and a drawing that can be moved. Names only ever become text nodes or attributes.

const SVG = "http://www.w3.org/2000/svg";
// A taller drawing is fitted to the window, and read by zooming.
const TALLEST = 1600;

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(2).filter((child) => child || child === 0));
  return element;
}

const tag = (name, attributes, ...children) => fill(document.createElement(name), attributes, children);
const shape = (name, attributes, ...children) => fill(document.createElementNS(SVG, name), attributes, children);
const byId = (id) => document.getElementById(id);

function canvas(width, height, title, ...children) {
  const font = "Helvetica, Arial, sans-serif";
  const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": font, "aria-label": title };
  return shape("svg", attributes, ...children);
}

// Pan and zoom, by the view box. The whole drawing is always one step away.
class View {
  constructor(figure) {
    this.figure = figure;
    figure.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    figure.addEventListener("pointerdown", (event) => this.onPress(event));
    figure.addEventListener("keydown", (event) => this.onKey(event));
  }

  show(svg) {
    if (svg === this.svg) return;
    this.figure.querySelector("svg").replaceWith(svg);
    this.svg = fill(svg, { role: "group", tabindex: 0 }, []);
    this.size = [svg.width.baseVal.value, svg.height.baseVal.value];
    svg.classList.toggle("tall", this.size[1] > TALLEST);
    this.fit();
  }

  fit() {
    this.move(
      1,
      this.size.map((length) => length / 2),
    );
  }

  move(scale, centre) {
    this.scale = Math.min(Math.max(scale, 0.5), 4 + Math.max(...this.size) / 150);
    this.centre = centre.map((coordinate, at) => Math.min(Math.max(coordinate, 0), this.size[at]));
    const [width, height] = this.size.map((length) => length / this.scale);
    this.svg.setAttribute(
      "viewBox",
      [this.centre[0] - width / 2, this.centre[1] - height / 2, width, height].join(" "),
    );
    this.svg.classList.toggle("zoomed", this.scale > 1);
  }

  // The point `about` stays where it is.
  zoom(factor, about = this.centre) {
    const before = this.scale;
    this.move(before * factor, this.centre);
    this.move(
      this.scale,
      this.centre.map((coordinate, at) => about[at] + ((coordinate - about[at]) * before) / this.scale),
    );
  }

  pixels() {
    return this.svg.getScreenCTM().a;
  }

  // Brings an element to the middle, if it is too small to read or out of sight.
  approach(element) {
    const { x, y, width, height } = element.getBBox();
    if (this.pixels() > 0.7 && this.scale <= 1) return;
    this.move(Math.max(this.scale, this.scale / this.pixels()), [x + width / 2, y + height / 2]);
  }

  onWheel(event) {
    // With all of it in sight, the wheel goes on down the page.
    if (!this.svg.contains(event.target) || (event.deltaY >= 0 && this.scale <= 1)) return;
    event.preventDefault();
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    const factor = Math.exp(-Math.max(-300, Math.min(event.deltaY * (event.deltaMode ? 30 : 1), 300)) / 400);
    if (this.scale * factor <= 1) this.fit();
    else this.zoom(factor, [point.x, point.y]);
  }

  onPress(press) {
    this.wasDragged = false;
    if (!this.svg.contains(press.target) || !press.isPrimary || press.button) return;
    const [start, ended] = [this.centre, new AbortController()];
    const drag = (event) => {
      const steps = [event.clientX - press.clientX, event.clientY - press.clientY];
      this.wasDragged ||= Math.hypot(...steps) > 5;
      if (this.wasDragged)
        this.move(
          this.scale,
          start.map((coordinate, at) => coordinate - steps[at] / this.pixels()),
        );
    };
    addEventListener("pointermove", drag, { signal: ended.signal });
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, () => ended.abort(), { signal: ended.signal });
  }

  onKey(event) {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || !(factor || (step && this.scale > 1))) return;
    event.preventDefault();
    if (factor) this.zoom(factor);
    else
      this.move(
        this.scale,
        this.centre.map((coordinate, at) => coordinate + (80 * step[at]) / this.pixels()),
      );
  }

  // All of what is shown, whatever the zoom.
  save(name) {
    const copy = fill(this.svg.cloneNode(true), { viewBox: `0 0 ${this.size.join(" ")}` }, []);
    copy.querySelectorAll("[display=none], .reach").forEach((element) => element.remove());
    const file = new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
    const link = tag("a", { href: URL.createObjectURL(file), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }
}
