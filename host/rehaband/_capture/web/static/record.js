import {$, ask, drawTraces, setText} from "./common.js";
import {drawAttitude, drawThermal} from "./sensors.js";

const SHOWN_S = 10, POLL_MS = 100;
const BEHIND_S = 0.5; // samples arrive 0.4 s at a time, and are played out smoothly
const KEYS = {" ": "pause", enter: "next", r: "redo", s: "skip"};
let state = {phase: "starting"}, rows = [], playhead = 0, drawnAt = 0, hasBegun = false;

const newest = () => rows.at(-1)?.[0] ?? -1;

function wording() {
  const {phase, trial} = state, left = Math.max(1, Math.ceil(state.began_s + state.length_s - newest()));
  const lines = () => phase === "go" && state.ending ? [trial.instruction, state.ending]
    : [phase === "go" ? "" : trial.start, trial.instruction];
  const prompt = call => [call, trial.title, ...lines()];
  if (phase === "paused") return prompt(hasBegun ? "Paused" : "First up");
  if (phase === "ready") return prompt(newest() < state.began_s + state.length_s ? `Get ready: ${left}` : "Keep still");
  if (phase === "go") return prompt(state.length_s ? `${trial.call}: ${left}` : trial.call);
  if (phase === "done") return ["", "All done", "", "Thank you. Finish closes the session."];
  if (phase === "starting") return ["", "Connecting", "", ""];
  return ["", state.failed ? "Stopped" : "Finished", state.message, "Every trial that ended is saved."];
}

function showState() {
  const {phase, trial, label, lost_frames: lost} = state, isActive = phase === "ready" || phase === "go";
  hasBegun ||= isActive;
  $("prompt").className = phase;
  wording().forEach((text, at) => setText(["call", "title", "start", "instruction"][at], text));
  $("title").classList.toggle("long", $("title").textContent.length > 24);
  for (const id of ["protocol", "wearer", "message"]) setText(id, state[id] ?? "");
  setText("progress", trial ? `Round ${trial.round} · trial ${state.at + 1} of ${state.count}` : "");
  setText("lost", lost ? `${lost} frames lost` : "No frames lost");
  $("lost").className = lost ? "push bad" : "push soft";
  setText("pause-text", isActive ? "Pause" : hasBegun ? "Resume" : "Start");
  setText("next-text", phase === "go" ? "Done" : "Go now");
  setText("redo-text", phase === "go" ? "Redo this" : "Redo the last");
  const idle = state.model ? "Nothing just now" : "Flash a model to see its label here.";
  setText("seen", label ? label[0].replaceAll("_", " ") + (label[1] ? ` × ${label[1]}` : "") : idle);
  $("seen").className = label ? "" : "soft";
  const isOver = phase === "stopped";
  $("pause").disabled = $("skip").disabled = isOver || !trial;
  $("next").disabled = !isActive;
  $("redo").disabled = isOver || !(state.at || phase === "go");
  $("stop").disabled = isOver;
  drawThermal($("thermal"), state.pixels_c);
}

function draw(now) {
  playhead = Math.min(newest(), Math.max(playhead + (now - drawnAt) / 1000, newest() - BEHIND_S));
  drawnAt = now;
  const shown = rows.filter(row => row[0] <= playhead), span = {start: playhead - SHOWN_S, end: playhead, gap: 0.3};
  drawTraces($("accel"), shown, {column: 1, least: 2, ...span});
  drawTraces($("gyro"), shown, {column: 4, least: 100, ...span});
  if (shown.length) drawAttitude($("attitude"), shown.at(-1).slice(7));
  const share = state.length_s && state.phase !== "stopped" ? (playhead - state.began_s) / state.length_s : 0;
  $("bar").style.width = `${100 * Math.max(0, Math.min(1, share))}%`;
  if (state.phase !== "stopped") setTimeout(() => requestAnimationFrame(draw), 30);
}

async function poll() {
  try {
    state = await ask(`state?after_s=${newest()}`);
    rows.push(...state.rows);
    rows = rows.filter(row => row[0] > newest() - SHOWN_S - 1);
  } catch (error) {
    state = {...state, phase: "stopped", failed: true, message: error.message};
  }
  showState();
  if (state.phase !== "stopped") setTimeout(poll, POLL_MS);
}

for (const command of ["pause", "next", "redo", "skip", "stop"]) {
  $(command).onclick = event => {
    if (event.detail) $(command).blur(); // after a click, the keys are the shortcuts again
    ask("command", command).catch(error => setText("message", error.message));
  };
}
document.onkeydown = event => {
  const command = KEYS[event.key.toLowerCase()];
  if (!command || event.repeat || event.ctrlKey || event.metaKey || event.altKey || event.target.closest("button")) return;
  event.preventDefault();
  $(command).click();
};
poll();
requestAnimationFrame(draw);
