// Chart.js in the page's style. Series differ by dash or pattern as well as by colour.
const COLOURS = Object.fromEntries(
  ["blue", "pale", "amber", "red", "muted", "ink", "rule", "paper"].map((name) => [
    name,
    getComputedStyle(document.body).getPropertyValue(`--${name}`).trim(),
  ]),
);

Chart.defaults.animation = false;
Chart.defaults.locale = "en";
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = COLOURS.muted;
Chart.defaults.borderColor = COLOURS.rule;
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.plugins.legend.align = "end";
Chart.defaults.plugins.legend.labels.boxHeight = 10;

/** A chart from a Chart.js configuration. Give its figures in a table too: a canvas says nothing to a screen reader. */
function chart(description, configuration) {
  const canvas = h("canvas", { role: "img", "aria-label": description });
  // A canvas keeps the colours that it was drawn in, so it keeps their ground too, as when a dark page is printed.
  canvas.style.background = COLOURS.paper;
  requestAnimationFrame(() => canvas.isConnected && new Chart(canvas, configuration));
  return h("div", { class: "chart" }, canvas);
}

const axis = (title, more) => ({ title: { display: true, text: title }, ...more });

/** Diagonal stripes, to fill a bar with. */
function stripes(colour) {
  const pen = h("canvas", { width: 6, height: 6 }).getContext("2d");
  pen.strokeStyle = colour;
  pen.lineWidth = 2;
  pen.stroke(new Path2D("M-1 1L1 -1M-1 7L7 -1M5 7L7 5"));
  return pen.createPattern(pen.canvas, "repeat");
}
