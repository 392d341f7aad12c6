// One card for each sensor: its rate, the quality of each channel, and the last seconds of signal.

import { $, element } from "./link.js";
import { drawSignal } from "./plots.js";

const NAMES = { eeg: "EEG", eda: "Skin conductance", pupil: "Pupil" };
const UNITS = { microvolts: "µV", microsiemens: "µS", millimeters: "mm" };

const traces = new Map();
let cards = new Map();
const keyOf = ({ kind, channels }) => JSON.stringify([kind, channels]);

export const forgetSignals = () => traces.clear();

export function keepSignal(signal, window_s) {
  const trace = traces.get(keyOf(signal));
  if (!trace) return traces.set(keyOf(signal), signal);
  trace.times_s.push(...signal.times_s);
  const old = trace.times_s.findIndex((time_s) => time_s >= trace.times_s.at(-1) - window_s);
  trace.times_s.splice(0, old);
  for (const side of ["lows", "highs"]) {
    trace[side] = trace[side].map((row, i) => row.concat(signal[side][i]).slice(old));
  }
}

function newCard(sensor) {
  const card = { head: element("header"), labels: element("ul"), canvas: element("canvas"), said: "" };
  const body = element("div", "rows", card.labels, element("div", "plot", card.canvas));
  card.root = element("section", "card sensor", card.head, body);
  card.root.style.setProperty("--rows", Math.max(2, sensor.channels.length));
  return card;
}

function describe(card, sensor, span, window_s) {
  const measured = sensor.measured_rate_hz === null ? "" : `, measured ${sensor.measured_rate_hz.toFixed(1)}`;
  const scale = span ? ` · ${+span.toPrecision(1)} ${UNITS[sensor.unit] ?? sensor.unit} a row` : "";
  card.root.classList.toggle("lost", sensor.lost);
  card.head.replaceChildren(
    element("h2", "", NAMES[sensor.kind] ?? sensor.kind),
    sensor.lost ? element("span", "badge bad", "LOST") : "",
    element("span", "source", sensor.source),
    element("span", "rate", `${+sensor.rate_hz.toFixed(1)} Hz${measured}${scale} · ${window_s} s`),
  );
  const said = JSON.stringify([sensor.lost, sensor.faults, span === null]);
  if (said === card.said) return; // Or a tooltip would never stay open.
  card.said = said;
  const label = (name) => {
    const fault = sensor.lost ? "no data" : Object.hasOwn(sensor.faults, name) ? sensor.faults[name] : "";
    const quality = fault || (span === null ? "waiting" : "good");
    const words = quality === "waiting" && sensor.source === "synthetic" ? "begins at Start" : quality;
    const item = element("li", fault ? "faulty" : quality, element("b", "", name), element("span", "", words));
    item.title = `${name}: ${words}`;
    return item;
  };
  card.labels.replaceChildren(...sensor.channels.map(label));
}

export function drawSensors(sensors, elapsed_s, window_s) {
  const keys = sensors.map(keyOf);
  if (keys.join() !== [...cards.keys()].join()) {
    cards = new Map(sensors.map((sensor, i) => [keys[i], newCard(sensor)]));
    $("sensors").replaceChildren(...[...cards.values()].map((card) => card.root));
  }
  // One clock for all, so a silent stream scrolls away and leaves a gap.
  const now_s = Math.max(elapsed_s, ...[...traces.values()].map((trace) => trace.times_s.at(-1)));
  sensors.forEach((sensor, i) => {
    const card = cards.get(keys[i]);
    describe(card, sensor, drawSignal(card.canvas, sensor, traces.get(keys[i]), now_s, window_s), window_s);
  });
}
