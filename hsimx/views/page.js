// What the server does for a served page, done in the browser for a saved one. page.py describes
// the views; the functions here are named after their twins in selectors.py, pictures.py, units.py
// and drawing.py, and a test compares the two pages view by view.

let rules, selectors, arrays;

// Numbers and words

const rounded = (value, digits) => Number(value.toPrecision(digits));
const joined = (parts, between) => parts.filter(Boolean).join(between);
const labelled = (name, symbol) => (symbol ? `${name} (${symbol})` : name);
const after = (number, symbol) => number + (["", "°", "%"].includes(symbol) ? "" : " ") + symbol;
const escaped = (text) => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
const finite = (values) => values.filter(Number.isFinite);
const largestOf = (values) => finite(values).reduce((most, x) => Math.max(most, Math.abs(x)), 0);

function prefixed(symbol, step, largest, steady = true) {
  if (step === null) return { symbol, factor: 1 };
  const size = largest / 1000 ** step;
  if (largest > 0 && !(steady && size >= 0.05 && size < 10000))
    step = Math.max(-5, Math.min(4, Math.floor(Math.log10(largest) / 3)));
  return { symbol: "fpnµm kMGT"[step + 5].trim() + symbol, factor: 1000 ** step };
}

function quantity(value, [symbol, step]) {
  if (!Number.isFinite(value)) return "–";
  if (!value) return "0";
  value = rounded(value, 3);
  const unit =
    symbol === "%" ? { symbol, factor: 0.01 } : prefixed(symbol, step, Math.abs(value), false);
  const shown = rounded(value / unit.factor, 3);
  const plain = Math.abs(shown) >= 1e-4 && Math.abs(shown) < 1000;
  return after(plain ? shown : shown.toExponential().replace("+", ""), unit.symbol);
}

function short(label) {
  const signs = [...label], half = rules.longest_label / 2;
  if (signs.length <= rules.longest_label) return label;
  return [...signs.slice(0, half - 1), "…", ...signs.slice(-half)].join("");
}

// Selecting

function text(selector, value) {
  if (!selector.numeric) return value;
  const shown = Math.abs(value) > selector.zero ? value / selector.factor : 0;
  return after(rounded(shown, selector.digits), selector.symbol);
}

function locate(selector, own, option) {
  const wanted = selector.values[option];
  if (!selector.numeric) return own.indexOf(wanted);
  const miss = (index) => Math.abs(own[index] - wanted);
  return own.reduce((best, _, index) => (miss(index) < miss(best) ? index : best), 0);
}

function coloured(options) {
  const found = new Map(), count = rules.colours.length;
  for (const option of options.sort((a, b) => a - b).slice(0, count)) {
    let at = option;
    while ([...found.values()].includes(rules.colours[at % count])) at++;
    found.set(option, rules.colours[at % count]);
  }
  return found;
}

const ticked = (selector) => selector.ticks.active.map((at) => selector.listed[at]);

function slices(chart, compare) {
  const found = new Map();
  for (const run of chart.runs) {
    const array = arrays[run.run].find((each) => each.key === chart.key);
    const own = (dim) => array.coords[array.dims.indexOf(dim)];
    const picking = selectors.filter((s) => array.dims.includes(s.dim) && !chart.axes.includes(s.dim));
    const alone = [[-1, compare ? rules.neutral : rules.colours[run.run]]];
    for (const [option, colour] of picking.includes(compare) ? coloured(ticked(compare)) : alone) {
      const located = picking.map((s) => locate(s, own(s.dim), s === compare ? option : s.picker.value));
      if (located[picking.indexOf(compare)] < 0) continue;
      const index = new Map(picking.map((s, at) => [s.dim, Math.max(located[at], 0)]));
      const words = new Map(picking.map((s) => [s, text(s, own(s.dim)[index.get(s.dim)])]));
      const key = [run.run, ...index.values()].join();
      if (!found.has(key)) found.set(key, { run, array, own, index, words, colour });
    }
  }
  return [...found.values()].slice(0, chart.kind === "map" ? rules.most_maps : undefined);
}

// Reading

/** Where the values over `axes` lie in the flat array, the last axis running fastest. */
function offsets({ array, own, index }, axes) {
  const stride = (dim) =>
    array.coords.slice(array.dims.indexOf(dim) + 1).reduce((size, c) => size * c.length, 1);
  let found = [0];
  for (const [dim, at] of index) if (!axes.includes(dim)) found[0] += at * stride(dim);
  for (const dim of axes) {
    const steps = Array.from(own(dim), (_, at) => at * stride(dim));
    found = found.flatMap((start) => steps.map((step) => start + step));
  }
  return found;
}

function formed(picked, axes, form) {
  const { real, imag } = picked.array;
  const shown = Float64Array.from(offsets(picked, axes), (at) => {
    const re = real[at], im = imag ? imag[at] : 0;
    if (form === "real" || form === "imag") return form === "real" ? re : im;
    const size = Math.hypot(re, im);
    if (form === "abs") return size;
    if (!(size > rules.faint)) return NaN;
    if (form === "db" || form === "dbi") return (form === "db" ? 20 : 10) * Math.log10(size);
    return (Math.atan2(im, re) * 180) / Math.PI;
  });
  return form === "unwrapped" ? unwrapped(shown) : shown;
}

function unwrapped(phase) {
  let last = 0;
  const smooth = phase.map((x) => (Number.isNaN(x) ? x : (last = x - 360 * Math.round((x - last) / 360))));
  const middle = finite(phase).length >> 1;
  const shift = finite(phase)[middle] - finite(smooth)[middle];
  return smooth.map((x) => x + shift);
}

const steadyScales = new Map();

function scaleOf(chart, picked, values) {
  if (!picked.index.has(chart.steady)) return largestOf(values);
  const others = [...picked.index].filter(([dim]) => dim !== chart.steady);
  const key = JSON.stringify([chart.key, picked.run.run, others]);
  if (!steadyScales.has(key))
    steadyScales.set(key, largestOf(formed(picked, [...chart.axes, chart.steady], chart.form)));
  return steadyScales.get(key);
}

function pictureOf(chart, compare) {
  const picked = slices(chart, compare);
  const read = picked.map((each) => formed(each, chart.axes, chart.form));
  const largest = Math.max(0, ...picked.map((each, at) => scaleOf(chart, each, read[at])));
  const unit = prefixed(chart.symbol, chart.step, largest);
  const named = ([selector, word]) => (selector === compare ? word : `${selector.name} ${word}`);
  const isShared = ([s, word]) => s !== compare && picked.every((each) => each.words.get(s) === word);
  const traces = picked.map((each, at) => ({
    ...each,
    label: joined([each.run.name, ...[...each.words].filter((w) => !isShared(w)).map(named)], ", "),
    axes: chart.axes.map((dim, axis) =>
      each.own(dim).map((x) => (chart.kind === "table" ? x : x / chart.factors[axis])),
    ),
    values: read[at].map((value) => value / unit.factor),
  }));
  return {
    chart,
    traces,
    shared: [...(picked[0]?.words ?? [])].filter(isShared).map(named).join(", "),
    valueLabel: labelled(chart.quantity, unit.symbol),
    largest: largest / unit.factor,
  };
}

function caption({ chart, shared, traces }) {
  const drawn = traces.some((trace) => trace.values.some(Number.isFinite));
  const why = traces.length ? "zero or undefined here" : "nothing is selected";
  return joined([chart.title, shared, drawn ? "" : why], " · ");
}

// Drawing

function nameValues({ hover }, valueLabel) {
  hover.tooltips = [...hover.tooltips.slice(0, -1), [valueLabel, hover.tooltips.at(-1)[1]]];
}

function points({ chart }, trace, rim) {
  const [along] = trace.axes, value = trace.values;
  if (chart.kind !== "polar")
    return { along, value, x: along.map((x) => (chart.log && x <= 0 ? NaN : x)), y: value };
  const radius = value.map((gain) => Math.max(1 + (gain - rim) / rules.polar_depth, 0));
  const angle = along.map((x) => ((chart.axes[0] === "theta" ? 90 - x : x) * Math.PI) / 180);
  const [x, y] = [Math.cos, Math.sin].map((f) => radius.map((r, at) => r * f(angle[at])));
  return { along, value, x, y };
}

function drawCurves(picture) {
  const { chart, traces, valueLabel } = picture;
  const [parts] = chart.figures, { figure, lines, dots, rings, legend, axis } = parts;
  const top = traces.flatMap((t) => [...finite(t.values)]).reduce((a, b) => Math.max(a, b), -Infinity);
  const rim = Number.isFinite(top) ? 5 * Math.ceil(top / 5) : 0;
  const drawn = traces.map((trace) => points(picture, trace, rim));
  legend.items = [];
  lines.data_source.data = {
    xs: drawn.map((each) => each.x),
    ys: drawn.map((each) => each.y),
    label: traces.map((trace) => trace.label),
    colour: traces.map((trace) => trace.colour),
    dash: traces.map((trace) => rules.dashes[trace.run.run]),
  };
  if (dots) {
    const all = (name) => [name, drawn.flatMap((each) => [...each[name]])];
    const each = (name) => [name, traces.flatMap((t) => Array.from(t.values, () => t[name]))];
    const columns = [...["x", "y", "along", "value"].map(all), ...["label", "colour"].map(each)];
    dots.data_source.data = Object.fromEntries(columns);
  }
  if (rings) {
    const levels = rules.rings.map((radius) => `${rim + rules.polar_depth * (radius - 1)} dBi`);
    rings.data_source.data = { ...rings.data_source.data, text: levels };
  }
  const entries = traces.map((trace, index) => [short(trace.label), index]).filter(([text]) => text);
  const longest = Math.max(0, ...entries.map(([text]) => text.length));
  legend.ncols = Math.max(1, Math.min(entries.length, Math.floor(chart.legend_width / (longest + 8))));
  legend.items = entries.map(
    ([value, index]) => new Bokeh.Models.LegendItem({ label: { value }, renderers: [lines], index }),
  );
  // A zoom along x outlasts a change of selection, but the values may now lie elsewhere.
  if (!rings) figure.y_range.have_updated_interactively = false;
  figure.title.text = caption(picture);
  axis.axis_label = valueLabel;
  nameValues(parts, valueLabel);
}

function drawMaps({ chart, traces, shared, valueLabel, largest }) {
  const items = shared ? shared.split(", ") : [];
  const pairs = items.map((_, at) => (at % 2 ? "" : items.slice(at, at + 2).join(", ")));
  traces.forEach((trace, slot) => {
    const { figure, image, bar } = chart.figures[slot], [x, y] = trace.run.rasters;
    const pixels = new Float32Array(x.nearest.length * y.nearest.length);
    let at = 0;
    for (const row of y.nearest)
      for (const column of x.nearest) pixels[at++] = trace.values[column * trace.axes[1].length + row];
    const { ndarray } = Bokeh.require("core/util/ndarray");
    const high = largest || 1;
    image.glyph.color_mapper.setv({ low: chart.form === "real" ? -high : 0, high });
    image.data_source.data = {
      image: [ndarray(pixels, { dtype: "float32", shape: [y.nearest.length, x.nearest.length] })],
      x: [x.low], y: [y.low], dw: [x.high - x.low], dh: [y.high - y.low],
    };
    for (const [range, { low, high }] of [[figure.x_range, x], [figure.y_range, y]])
      if (range.reset_start !== low || range.reset_end !== high)
        range.setv({ start: low, end: high, reset_start: low, reset_end: high });
    figure.title.text = joined([joined([chart.title, short(trace.label)], " · "), ...pairs], "\n");
    bar.title = valueLabel;
    nameValues(chart.figures[slot], valueLabel);
  });
  if (chart.holder.children.length !== traces.length)
    chart.holder.children = traces.map((_, slot) => chart.figures[slot].figure);
}

function drawTable(picture) {
  const row = (tag, cells) => `<tr>${cells.map((c) => `<${tag}>${escaped(c)}</${tag}>`).join("")}</tr>`;
  const names = (picture.traces[0]?.axes[0] ?? []).map((name) => name.replace("_", " "));
  const rows = picture.traces.map(({ label, values, run }) =>
    row("td", [label, ...Array.from(values, (value, at) => quantity(value, run.symbols[at]))]),
  );
  const table = `<table>${row("th", ["", ...names])}${rows.join("")}</table>`;
  picture.chart.holder.text = `<h2>${escaped(caption(picture))}</h2>${table}`;
}

// Downloading

function columnsOf({ chart, traces, shared, valueLabel }) {
  return traces.flatMap(({ axes, values, label, run }) => {
    const [x, y] = axes.map((axis) => [...axis]);
    const grids = y ? [x.flatMap((each) => y.map(() => each)), x.flatMap(() => y)] : [x];
    if (chart.kind === "table")
      grids[0] = x.map((name, at) => labelled(name, run.symbols[at][0].replace("%", "")));
    const numbers = Array.from(values, (value) => rounded(value, 7));
    const heading = joined([valueLabel, label, shared], ", ");
    return [...grids.map((grid, at) => [chart.axis_labels[at], grid]), [heading, numbers]];
  });
}

function csv(columns) {
  const cell = (value = "") => {
    if (typeof value === "number") return Number.isNaN(value) ? "" : rounded(value, 12);
    const safe = /^(\s*[=+\-@＝＋－＠]|[\t\r])/.test(value) ? `'${value}` : value;
    return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const kept = [], last = new Map();
  for (const [heading, values] of columns) {
    if (last.get(heading) !== values.join()) kept.push([heading, ...values]);
    last.set(heading, values.join());
  }
  const length = Math.max(0, ...kept.map((column) => column.length));
  const lines = Array.from({ length }, (_, at) => `${kept.map((c) => cell(c[at])).join()}\r\n`);
  return new Blob(["\ufeff", ...lines], { type: "text/csv" });
}

// The page

export default function ({ page }) {
  ({ rules, selectors, arrays } = page);
  const watch = (model, property, react) => model.properties[property].change.connect(react);
  const switched = new Map();
  let wanted = selectors[0]?.dim, arranging = false, view, layout, compare, pictures;

  function draw() {
    for (const s of selectors.filter((each) => each.reading))
      s.reading.text = escaped(`${s.name} ${text(s, s.values[s.picker.value])}`);
    pictures = layout.charts.map((at) => pictureOf(view.charts[at], compare));
    const drawers = { curves: drawCurves, polar: drawCurves, map: drawMaps, table: drawTable };
    for (const picture of pictures) drawers[picture.chart.kind](picture);
    const count = compare ? ticked(compare).length : 0;
    const maps = pictures.some((picture) => picture.chart.kind === "map");
    if (maps && count * arrays.length > rules.most_maps) page.message.text = rules.too_many.map;
    else page.message.text = count > rules.colours.length ? rules.too_many.curves : "";
  }

  function arrange() {
    if (arranging) return;
    arranging = true;
    view = page.views[page.tabs.active];
    for (const each of view.switches)
      if (each.options.includes(switched.get(each.title))) each.value = switched.get(each.title);
    layout = view.layouts.find(({ setting }) => setting.every((x, at) => x === view.switches[at].value));
    const offered = selectors.filter((selector) => layout.offered.includes(selector.dim));
    compare = offered.find((selector) => selector.dim === wanted) ?? offered[0];
    page.compare.setv({ options: offered.map((s) => [s.dim, s.name]), value: compare?.dim ?? "" });
    draw();
    page.side.children = [
      ...(offered.length > 1 ? [page.compare] : []),
      ...(compare ? [compare.ticks, page.message] : []),
      ...offered.flatMap((s) => (s === compare ? [] : [s.reading, s.picker].filter(Boolean))),
      ...view.switches.filter((each) => each.options.length > 1),
      page.download,
    ];
    page.side.visible = pictures.length + layout.columns.length > 0;
    page.plots.children = layout.rows;
    arranging = false;
  }

  watch(page.tabs, "active", arrange);
  watch(page.compare, "value", () => {
    if (!arranging) wanted = page.compare.value;
    arrange();
  });
  for (const each of page.views.flatMap((view) => view.switches))
    watch(each, "value", () => {
      switched.set(each.title, each.value);
      arrange();
    });
  for (const selector of selectors) {
    watch(selector.picker, "value", draw);
    watch(selector.ticks, "active", draw);
  }
  page.download.on_click(() => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(csv([...pictures.flatMap(columnsOf), ...layout.columns]));
    link.download = `${view.name.toLowerCase().replaceAll(" ", "-")}.csv`;
    link.click();
  });
  arrange();
}
