"use strict";

const settings = JSON.parse(document.getElementById("settings").textContent);
// On a touch screen, a drag must scroll the page.
const touch = matchMedia("(pointer: coarse)").matches;

// The page outlives its run, so only the reader's clock can tell that the runs have stopped.
if (settings.overdueAt && Date.now() > Date.parse(settings.overdueAt)) {
  document.getElementById("overdue").hidden = false;
}

Plotly.register({
  moduleType: "locale",
  name: "report",
  format: settings.format,
  dictionary: settings.dictionary,
});

const axis = {
  automargin: true,
  gridcolor: "#edf0f4",
  zerolinecolor: "#c3ccd6",
  exponentformat: "none",
  title: { standoff: 8, font: { size: 11.5 } },
};
const template = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 11.5, color: "#556476" },
    margin: { l: 44, r: 8, t: 10, b: 26 },
    xaxis: axis,
    yaxis: { ...axis, separatethousands: true, ticklabelstandoff: 3 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    hovermode: "x unified",
    dragmode: touch ? false : "zoom",
    barmode: "overlay",
  },
};
const config = {
  responsive: true,
  locale: "report",
  showTips: false,
  displaylogo: false,
  displayModeBar: touch ? false : "hover",
  modeBarButtons: [["toImage", "resetScale2d"]],
};

function draw(element) {
  if (element.data) return;
  const { data, layout } = JSON.parse(element.nextElementSibling.textContent);
  Plotly.newPlot(element, data, { template, ...layout }, config);
}

// Each chart is drawn as it nears the screen, so that the page opens at once.
const charts = document.querySelectorAll(".chart");
const watcher = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "600px" },
);
charts.forEach((chart) => watcher.observe(chart));
addEventListener("beforeprint", () => charts.forEach(draw));

function fit(table) {
  table.classList.remove("stacked");
  table.classList.toggle("stacked", table.scrollWidth > table.clientWidth);
}

// After the frame, since stacking changes the size that is being observed.
const sizer = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach((entry) => fit(entry.target))),
);
document.querySelectorAll(".scroll").forEach((table) => sizer.observe(table));
