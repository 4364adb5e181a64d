// Draws each chart from the JSON that follows it, and fits charts and tables to A4 when printing.
"use strict";

// The widths and the font size that report.css gives a figure on paper, in CSS pixels.
const PRINT_WIDTHS = { full: 695, half: 337 };
const PRINT_FONT_SIZE = 10.5;
const PRINT_HEIGHT_SHARE = 0.76;

const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  typesetMath: false,
};

function theme(isPrint) {
  const axis = {
    automargin: true,
    gridcolor: "#e7eaee",
    linecolor: "#b7bec8",
    zerolinecolor: "#98a1ad",
    title: { standoff: 6, font: { size: isPrint ? 9 : 12 } },
  };
  return {
    layout: {
      font: {
        family: getComputedStyle(document.body).fontFamily,
        size: isPrint ? 9 : 12,
        color: "#3d4856",
      },
      margin: { l: 10, r: 18, t: 14, b: 10 },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal", bgcolor: "rgba(0,0,0,0)" },
      hoverlabel: { namelength: -1 },
      xaxis: { ...axis, showgrid: false, showline: true, zeroline: false, ticks: "outside", tickcolor: "#b7bec8" },
      yaxis: { ...axis, ticklabelstandoff: 4, separatethousands: true, exponentformat: "none" },
    },
  };
}

const charts = [...document.querySelectorAll(".chart")].map((element) => ({
  element,
  plot: JSON.parse(element.nextElementSibling.textContent),
  height: element.offsetHeight,
}));

const printWidth = (element) => PRINT_WIDTHS[element.closest(".half") ? "half" : "full"];

// Paper cannot scroll, so a table that is too wide for it is made smaller, and loses no column.
function fitToPaper(table) {
  table.style.cssText = "width: min-content";
  const fontSize = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const needed = (1.04 * table.offsetWidth * PRINT_FONT_SIZE) / fontSize;
  table.style.cssText = `--print-zoom: ${Math.min(1, printWidth(table) / needed)}`;
}

function draw({ element, plot, height }, isPrint) {
  const size = isPrint
    ? {
        width: printWidth(element),
        height: Math.round(height * PRINT_HEIGHT_SHARE),
      }
    : { width: element.clientWidth, height };
  element.style.height = `${size.height}px`;
  return Plotly.react(element, plot.data, { ...plot.layout, ...size, template: theme(isPrint) }, CONFIG);
}

let isPrinting = false;
let waiting;
const drawAll = () => Promise.all(charts.map((chart) => draw(chart, isPrinting)));

addEventListener("beforeprint", () => {
  isPrinting = true;
  document.querySelectorAll("details").forEach((details) => (details.open = true));
  document.querySelectorAll("table").forEach(fitToPaper);
  drawAll();
});
addEventListener("afterprint", () => {
  isPrinting = false;
  drawAll();
});
addEventListener("resize", () => {
  clearTimeout(waiting);
  waiting = setTimeout(drawAll, 150);
});
drawAll().then(() => (document.body.dataset.drawn = "true"));
