// The experimenter's plots, on canvases.

import { clock } from "./link.js";

const [INK, DIM, GRID, BLUE, RED, AMBER, BLANK] = ["#24364b", "#66717e", "#e6e9ed", "#1d5fa8", "#b3261e", "#b06a00", "#eef0f3"];
const SMALLEST_SPAN = { eeg: 20, eda: 0.1, pupil: 0.5 };
export const RISK_WINDOW_S = 120;

function cleared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, 'Liberation Sans', sans-serif";
  return { pen, width, height };
}

function stroke(pen, colour, points, dashes = []) {
  pen.beginPath();
  let down = false;
  for (const point of points) {
    if (point) pen[down ? "lineTo" : "moveTo"](...point);
    down = Boolean(point);
  }
  pen.strokeStyle = colour;
  pen.setLineDash(dashes);
  pen.stroke();
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

/** The next of 1, 2, 5, 10, ..., so that the scale seldom changes. */
function rounded(span) {
  const power = 10 ** Math.floor(Math.log10(span));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= span);
}

function extent(lows, highs) {
  const values = [...lows, ...highs].filter((value) => value !== null);
  const [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 0];
  return { middle: (low + high) / 2, median: median(values), span: high - low };
}

/** One row for each channel, all on one scale, which is returned. A bad channel does not set it. */
export function drawSignal(canvas, sensor, trace, now_s, window_s) {
  const { pen, width, height } = cleared(canvas);
  const x = (time_s) => width * (1 - (now_s - time_s) / window_s);
  for (let time_s = Math.ceil(now_s - window_s); time_s <= now_s; time_s++) {
    stroke(pen, GRID, [[x(time_s), 0], [x(time_s), height]]);
  }
  if (!trace) return null;
  const row_px = height / sensor.channels.length;
  const extents = trace.lows.map((lows, row) => extent(lows, trace.highs[row]));
  const span = rounded(Math.max(SMALLEST_SPAN[sensor.kind] ?? 1, 1.05 * median(extents.map((one) => one.span))));
  sensor.channels.forEach((name, row) => {
    const faulty = Object.hasOwn(sensor.faults, name);
    const centre = extents[row].span > span ? extents[row].median : extents[row].middle;
    // A blink may cross into other rows: cut off, it would look like a railed amplifier.
    const reach = faulty ? 0.45 : Infinity;
    const y = (value) => row_px * (row + 0.5 - Math.max(-reach, Math.min(reach, (value - centre) / span)));
    const points = [];
    trace.times_s.forEach((time_s, i) => {
      const [low, high] = [trace.lows[row][i], trace.highs[row][i]];
      if (low === null || high === null || time_s - trace.times_s[i - 1] > 2.5 * trace.step_s) points.push(null);
      if (low === null || high === null) return;
      const ends = low < trace.lows[row][i - 1] ? [high, low] : [low, high];
      points.push(...ends.map((value) => [x(time_s), y(value)]));
    });
    stroke(pen, faulty ? RED : INK, points);
  });
  return span;
}

/** The risk and its threshold. Grey is time without an estimate, and a mark on top is an action. */
export function drawRisk(canvas, estimates, actionTimes_s, now_s) {
  const { pen, width, height } = cleared(canvas);
  const [left, top, bottom] = [26, 12, height - 18];
  const first_s = Math.max(0, now_s - RISK_WINDOW_S);
  const x = (time_s) => left + ((width - left - 4) * (time_s - first_s)) / RISK_WINDOW_S;
  const y = (risk) => bottom - (bottom - top) * risk;
  const shown = estimates.filter((one) => one.time_s >= first_s);
  pen.fillStyle = BLANK;
  shown.forEach((one, i) => {
    const [from, to] = [Math.floor(x(one.time_s)), Math.ceil(x(shown[i + 1]?.time_s ?? now_s))];
    if (one.risk === null) pen.fillRect(from, top, to - from, bottom - top);
  });
  pen.fillStyle = DIM;
  for (const risk of [0, 0.5, 1]) {
    stroke(pen, GRID, [[left, y(risk)], [width, y(risk)]]);
    pen.fillText(risk.toFixed(1), 2, y(risk) + 4);
  }
  for (let time_s = 30 * Math.ceil(first_s / 30); x(time_s) < width - 14; time_s += 30) {
    pen.fillText(clock(time_s), x(time_s) - 11, height - 3);
  }
  pen.fillStyle = AMBER;
  for (const time_s of actionTimes_s) if (time_s >= first_s) pen.fillRect(x(time_s) - 1, 0, 2, top - 2);
  const line = (key) => shown.map((one) => (one.risk === null ? null : [x(one.time_s), y(one[key])]));
  stroke(pen, RED, line("threshold"), [4, 3]);
  pen.lineWidth = 1.8;
  stroke(pen, BLUE, line("risk"));
}
