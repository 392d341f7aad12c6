// Shows the state of the trial, and sends the experimenter's commands.

import { $, clock, element, listen, post, write } from "./link.js";
import { RISK_WINDOW_S, drawRisk } from "./plots.js";
import { drawSensors, forgetSignals, keepSignal } from "./sensors.js";

const MOST_NOTES = 200;
const STEPS = { checking: "Checking", baseline: "Baseline", running: "Running", paused: "Paused", finished: "Finished" };
const PARTICIPANT = {
  ready: ["Ready", "good"],
  unfocused: ["Window not in front", "warn"],
  reading: ["At the instructions", "warn"],
  silent: ["Page not answering", "bad"],
  absent: ["Page not open", "bad"],
};

let setup = null;
let state = null;
let estimates = [];
let actionTimes_s = [];
let connected = false;
let frame = 0;

const over = () => state.closed || state.step === "finished";

async function command(name, text = "") {
  const taken = (await post("command", { name, text })) === 204;
  write("refused", taken ? "" : `The command “${name}” did not get through. Try again.`);
  return taken;
}

function drawControls() {
  const step = over() ? "finished" : state.step;
  const live = connected && !over();
  const started = step !== "checking";
  write("step", connected || over() ? STEPS[step] : "No connection");
  $("step").className = `badge ${connected || over() ? step : "bad"}`;
  $("offline").hidden = connected || over();
  $("start").disabled = !live || started;
  $("pause").hidden = step === "paused";
  $("resume").hidden = step !== "paused";
  for (const id of ["pause", "resume", "mark", "mark-text"]) $(id).disabled = !live || !started;
  $("stop").disabled = !live;
  if (over()) $("confirm").close();
}

function drawProgress() {
  const { elapsed_s, duration_s, baseline_s, n_trials, n_errors } = state;
  const [words, look] = over() ? ["–", ""] : PARTICIPANT[state.participant];
  const counted = setup.has_trials || n_trials > 0;
  write("participant", words);
  $("participant").className = setup.has_trials || look === "good" ? look : "";
  write("time", clock(elapsed_s) + (duration_s ? ` of ${clock(duration_s)}` : ""));
  write("block", state.step === "baseline" ? `baseline, ${clock(baseline_s - elapsed_s)} left` : state.block || "–");
  write("trials", counted ? n_trials + (setup.n_trials ? ` of ${setup.n_trials}` : "") : "–");
  write("errors", counted ? n_errors + (n_trials ? ` (${Math.round((100 * n_errors) / n_trials)}%)` : "") : "–");
  write("actions", String(state.n_actions));
  const share = Math.max(duration_s ? elapsed_s / duration_s : 0, setup.n_trials ? n_trials / setup.n_trials : 0);
  $("done").style.width = `${100 * Math.min(1, share)}%`;
}

function drawEstimate() {
  // A number that is no longer being updated must not look current.
  const last = connected && !over() ? estimates.at(-1) : undefined;
  const known = last !== undefined && last.risk !== null;
  const age_s = Math.floor(state.elapsed_s - last?.time_s);
  write("risk", known ? last.risk.toFixed(2) : "–");
  $("risk").className = last?.alarming ? "bad" : "";
  if (known) {
    const side = last.alarming ? "Above" : "Not above";
    write("verdict", `${side} the threshold of ${last.threshold?.toFixed(2)}${age_s > 2 ? `, ${age_s} s ago` : ""}`);
  } else {
    write("verdict", last ? `Unavailable: ${last.unavailable ?? "no value"}` : "No estimate");
  }
  drawRisk($("risks"), estimates, actionTimes_s, Math.max(state.elapsed_s, estimates.at(-1)?.time_s ?? 0));
}

function draw() {
  frame = 0;
  if (!state) return;
  drawControls();
  drawProgress();
  drawEstimate();
  $("problems-card").hidden = !state.problems.length;
  if ($("problems").textContent !== state.problems.join("")) {
    $("problems").replaceChildren(...state.problems.map((text) => element("li", "", text)));
  }
  drawSensors(state.sensors, state.elapsed_s, setup.window_s);
}

const redraw = () => (frame ||= requestAnimationFrame(draw));

function keep(update) {
  if (update.cleared !== state?.cleared) forgetSignals();
  for (const signal of update.signals) keepSignal(signal, setup.window_s);
  for (const { time_s, kind, text } of update.notes) {
    $("log").prepend(element("li", kind, element("time", "", clock(time_s)), element("i", "", kind), element("span", "", text)));
    if (kind === "action") actionTimes_s.push(time_s);
  }
  while ($("log").children.length > MOST_NOTES) $("log").lastChild.remove();
  const first_s = update.elapsed_s - RISK_WINDOW_S;
  estimates = [...estimates, ...update.estimates].filter((one) => one.time_s >= first_s);
  actionTimes_s = actionTimes_s.filter((time_s) => time_s >= first_s);
}

listen("events", {
  setup(given) {
    [setup, state, estimates, actionTimes_s] = [given, null, [], []];
    $("log").replaceChildren();
    write("title", setup.title);
    write("code", `Participant ${setup.code}`);
    write("error-name", setup.error_name);
    $("mark-text").maxLength = setup.longest_mark;
  },
  update(given) {
    keep(given);
    [state, connected] = [given, true];
    redraw();
  },
  lost() {
    connected = false;
    redraw();
  },
});

async function mark() {
  const text = $("mark-text").value.toWellFormed().replace(/\p{Cc}/gu, " ").trim();
  if (await command("mark", text)) $("mark-text").value = "";
}

for (const name of ["start", "pause", "resume"]) $(name).addEventListener("click", () => command(name));
$("mark").addEventListener("click", mark);
$("mark-text").addEventListener("keydown", (event) => event.key === "Enter" && !event.repeat && mark());
$("stop").addEventListener("click", () => $("confirm").showModal());
$("go-on").addEventListener("click", () => $("confirm").close());
$("stop-now").addEventListener("click", () => {
  $("confirm").close();
  command("stop");
});
addEventListener("resize", redraw);
