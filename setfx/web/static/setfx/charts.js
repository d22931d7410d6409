// Draws each web/chart.html from its data: {labels, lines: [{label, data}], bars: [...]}.
// Dates and times stand at their true distances. So do tenors, whose `days` come with the labels.
(() => {
  const locale = document.documentElement.lang;
  const prices = { minimumFractionDigits: 2, maximumFractionDigits: 2 };

  const DAY = 86400e3;
  const dateFormat = locale === "en" ? ["en-GB", { dateStyle: "medium" }] : [locale, { day: "2-digit", month: "2-digit", year: "numeric" }];
  const dates = new Intl.DateTimeFormat(dateFormat[0], { ...dateFormat[1], timeZone: "UTC" });

  // Gives each label's place, the round steps between ticks, and a place's name. Names have none.
  function axisOf({ labels, days }) {
    if (days) return { places: days, name: (place) => labels[days.indexOf(place)] };
    if (labels.every((label) => /^\d{4}-\d\d-\d\d$/.test(label))) {
      const places = labels.map((label) => Date.parse(label) / DAY);
      return { places, steps: [1, 2, 7, 14, 28, 91, 182, 364], name: (place) => dates.format(place * DAY) };
    }
    if (labels.every((label) => /^\d\d:\d\d(:\d\d)?$/.test(label))) {
      const places = labels.map((label) => Date.parse(`1970-01-01T${label}Z`) / 1000);
      const name = (place) => new Date(place * 1000).toISOString().substr(11, labels[0].length);
      return { places, steps: [1, 5, 15, 60, 300, 900, 1800, 3600].filter((s) => s >= 60 || labels[0].length > 5), name, isWithinADay: true };
    }
  }

  // The short tenors stand close together, so a name that would touch the one before is left out.
  function thatFit(places, width) {
    const gap = (30 * places.at(-1)) / width;
    return places.reduce((kept, place) => (place - (kept.at(-1) ?? -gap) >= gap ? [...kept, place] : kept), []);
  }

  function trueScale({ places, steps, name }, hasBars) {
    const [first, last] = [Math.min(...places), Math.max(...places)];
    const step = steps?.find((each) => (last - first) / each <= 8) ?? steps?.at(-1);
    const round = [];
    for (let place = Math.ceil(first / step) * step; place <= last; place += step) round.push(place);
    return {
      type: "linear",
      min: steps ? first : 0,
      max: last,
      offset: hasBars,
      grid: { display: false },
      afterBuildTicks: (scale) => (scale.ticks = (steps ? round : thatFit(places, scale.maxWidth)).map((value) => ({ value }))),
      ticks: { callback: name, maxRotation: 0, autoSkip: !!steps, autoSkipPadding: 16 },
    };
  }

  function datasets({ lines = [], bars = [] }, axis) {
    const colours = ["#0d9488", "#94a3b8", "#d97706", "#6366f1"];
    const number = (value) => (value === null ? null : Number(value));
    const numbers = (data) => data.map((value, n) => (axis ? { x: axis.places[n], y: number(value) } : number(value)));
    return [
      ...lines.map((line, n) => ({
        type: "line",
        label: line.label,
        data: numbers(line.data),
        borderColor: colours[n % colours.length],
        backgroundColor: colours[n % colours.length],
        borderWidth: 2,
        stepped: !!axis?.isWithinADay, // a price holds until the next one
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

  function options(data, axis) {
    const grid = { color: "#94a3b833" };
    // A name left out can't be told from its neighbours, so names tilt to fit.
    const names = { type: "category", offset: !!data.bars, grid: { display: false }, ticks: { autoSkip: data.labels.length > 20, maxRotation: 60 } };
    const tooltip = axis ? { callbacks: { title: ([item]) => axis.name(item.parsed.x) } } : {};
    return {
      locale,
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "index", intersect: false },
      plugins: { legend: { position: "bottom", labels: { boxWidth: 12 } }, tooltip },
      scales: {
        x: axis ? trueScale(axis, !!data.bars) : names,
        y: { grid, display: !!data.lines, ticks: { format: prices } },
        amounts: { beginAtZero: true, ticks: { precision: 0 }, display: !!data.bars, position: "right", grid: { display: false }, grace: data.lines ? "150%" : 0 },
      },
    };
  }

  function draw() {
    for (const box of document.querySelectorAll(".plot")) {
      const data = JSON.parse(box.querySelector("script").textContent);
      const canvas = box.querySelector("canvas");
      const axis = axisOf(data);
      const chart = Chart.getChart(canvas) ?? new Chart(canvas, { type: "line", options: options(data, axis) });
      chart.options = options(data, axis);
      chart.data = { labels: axis?.places ?? data.labels, datasets: datasets(data, axis) };
      chart.update();
    }
  }

  Chart.defaults.color = "#7c8ba1";
  window.addEventListener("load", draw);
  document.addEventListener("htmx:afterSettle", ({ target }) => target.querySelector(".plot") && draw());
})();
