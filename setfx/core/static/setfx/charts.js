// Draws each core/chart.html from its data: {labels, lines: [{label, data}], bars: [...]}.
(() => {
  const locale = document.documentElement.lang;
  const prices = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

  function datasets({ lines = [], bars = [] }) {
    const colours = ["#0d9488", "#94a3b8", "#d97706", "#6366f1"];
    const numbers = (data) => data.map((value) => (value === null ? null : Number(value)));
    return [
      ...lines.map((line, n) => ({
        type: "line",
        label: line.label,
        data: numbers(line.data),
        borderColor: colours[n % colours.length],
        backgroundColor: colours[n % colours.length],
        borderWidth: 2,
        pointRadius: line.data.length > 40 ? 0 : 3,
      })),
      ...bars.map((bar, n) => ({
        type: "bar",
        label: bar.label,
        data: numbers(bar.data),
        backgroundColor: lines.length ? "#94a3b866" : colours[n % colours.length],
        maxBarThickness: lines.length ? 24 : 48,
        yAxisID: "amounts",
      })),
    ];
  }

  function options(data) {
    const grid = { color: "#94a3b833" };
    // A date or time left out can be told from its neighbours. A name can't, so names tilt to fit.
    const areNames = !data.lines && data.labels.some((label) => /^\D/.test(label));
    const ticks = areNames ? { autoSkip: false, maxRotation: 60 } : { maxTicksLimit: 10, autoSkipPadding: 16, maxRotation: 0 };
    return {
      locale,
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { position: "bottom", labels: { boxWidth: 12 } } },
      scales: {
        x: { type: "category", offset: !!data.bars, grid: { display: false }, ticks },
        y: { grid, display: !!data.lines, ticks: { format: prices } },
        amounts: { beginAtZero: true, ticks: { precision: 0 }, display: !!data.bars, position: "right", grid: { display: false }, grace: data.lines ? "150%" : 0 },
      },
    };
  }

  function draw() {
    for (const box of document.querySelectorAll(".plot")) {
      const data = JSON.parse(box.querySelector("script").textContent);
      const canvas = box.querySelector("canvas");
      const chart = Chart.getChart(canvas) ?? new Chart(canvas, { type: "line", options: options(data) });
      chart.data = { labels: data.labels, datasets: datasets(data) };
      chart.update();
    }
  }

  Chart.defaults.color = "#7c8ba1";
  window.addEventListener("load", draw);
  document.addEventListener("htmx:afterSettle", ({ target }) => target.querySelector(".plot") && draw());
})();
