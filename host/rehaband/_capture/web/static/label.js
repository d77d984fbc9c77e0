import {$, ask, drawTraces, setText} from "./common.js";

const SHORTEST_S = 0.05;
const recording = await ask("recording");
const history = [];
let {stretches, saves} = recording, span = [recording.start_s, recording.end_s];
let saved = JSON.stringify(stretches.filter(one => one.confidence === null));
let chosen = null, drag = null, lastLabel = "", request = 0;

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const isChanged = () => JSON.stringify(stretches) !== saved;
const remember = () => history.push(structuredClone(stretches));
const copyOf = id => $(id).content.firstElementChild.cloneNode(true);

function say(text, isBad) {
  setText("status", text);
  $("status").className = isBad ? "push bad" : "push soft";
}

function timeAt(event) {
  const box = $("marks").getBoundingClientRect();
  return span[0] + clamp((event.clientX - box.left) / box.width, 0, 1) * (span[1] - span[0]);
}

/** Move one edge, as far as the neighbours allow. */
function moveEdge(stretch, edge, time) {
  const at = stretches.indexOf(stretch), rounded = Math.round(time * 100) / 100;
  stretch[edge] = edge === "start_s"
    ? clamp(rounded, stretches[at - 1]?.end_s ?? recording.start_s, stretch.end_s - SHORTEST_S)
    : clamp(rounded, stretch.start_s + SHORTEST_S, stretches[at + 1]?.start_s ?? recording.end_s);
  stretch.confidence = null;
}

async function look(middle, seconds) {
  const whole = recording.end_s - recording.start_s, length = clamp(seconds, Math.min(1, whole), whole);
  const start = clamp(middle - length / 2, recording.start_s, recording.end_s - length), end = start + length;
  const mine = ++request;
  span = [start, end];
  try {
    const {rows, gap_s: gap} = await ask(`traces?start_s=${start}&end_s=${end}`);
    if (mine !== request) return;
    drawTraces($("accel"), rows, {column: 1, least: 1, start, end, gap});
    drawTraces($("gyro"), rows, {column: 4, least: 100, start, end, gap, withTimes: true});
    refresh();
  } catch (error) {
    say(error.message, true);
  }
}

function refresh() {
  const percent = seconds => `${100 * seconds / (span[1] - span[0])}%`, marks = [];
  stretches.forEach((one, at) => {
    const row = $("rows").children[at], isProposed = one.confidence !== null;
    row.classList.toggle("chosen", one === chosen);
    row.cells[3].textContent = isProposed ? `Proposed, ${Math.round(100 * one.confidence)} % sure` : "Marked";
    for (const input of row.querySelectorAll("input:not(:focus)")) {
      input.value = input.name === "label" ? one.label : +one[input.name].toFixed(3);
    }
    if (one.end_s < span[0] || one.start_s > span[1]) return;
    const mark = copyOf("mark"), start = Math.max(one.start_s, span[0] - (span[1] - span[0]) / 200);
    mark.dataset.at = at;
    mark.title = mark.firstChild.textContent = one.label || "?";
    mark.classList.toggle("proposed", isProposed);
    mark.classList.toggle("chosen", one === chosen);
    Object.assign(mark.style, {left: percent(start - span[0]), width: percent(one.end_s - start)});
    marks.push(mark);
  });
  $("marks").replaceChildren(...marks);
  $("undo").disabled = !history.length;
}

function changed() {
  const hasProposals = stretches.some(one => one.confidence !== null);
  say(hasProposals ? "Saving accepts the proposals that are left" : isChanged() ? "Not saved yet" : "Saved");
  refresh();
}

function rowFor(stretch) {
  const row = copyOf("row"), named = name => row.querySelector(`[name=${name}]`);
  row.addEventListener("focusin", () => {
    chosen = stretch;
    refresh();
  });
  row.onchange = ({target}) => {
    remember();
    if (target.name === "label") Object.assign(stretch, {label: lastLabel = target.value.trim(), confidence: null});
    else if (Number.isFinite(target.valueAsNumber)) moveEdge(stretch, target.name, target.valueAsNumber);
    target.value = stretch[target.name];
    changed();
  };
  named("show").onclick = () => look((stretch.start_s + stretch.end_s) / 2, 1.5 * (stretch.end_s - stretch.start_s) + 2);
  named("remove").onclick = () => {
    remember();
    rebuild(stretches.filter(one => one !== stretch));
  };
  return row;
}

function rebuild(list) {
  stretches = list.sort((one, other) => one.start_s - other.start_s);
  $("rows").replaceChildren(...stretches.map(rowFor));
  $("none").hidden = stretches.length > 0;
  const labels = new Set([...recording.labels, ...stretches.map(one => one.label), "other"]);
  $("labels").replaceChildren(...[...labels].map(label => new Option(label)));
  changed();
}

$("charts").onpointerdown = event => {
  if (event.button) return;
  event.preventDefault();
  document.activeElement.blur();
  const at = event.target.closest(".mark")?.dataset.at;
  chosen = stretches[at] ?? null;
  drag = {edge: event.target.dataset.edge, from: timeAt(event), x: event.clientX, isNew: !chosen, hasMoved: false};
  $("charts").setPointerCapture(event.pointerId);
  refresh();
};

$("charts").onpointermove = event => {
  if (!drag || !(drag.edge || drag.isNew) || (!drag.hasMoved && Math.abs(event.clientX - drag.x) < 4)) return;
  const time = timeAt(event);
  if (!drag.hasMoved) {
    remember();
    drag.hasMoved = true;
    if (drag.isNew) {
      chosen = {start_s: drag.from, end_s: drag.from + SHORTEST_S, label: lastLabel, confidence: null};
      rebuild([...stretches, chosen]);
    }
  }
  if (drag.isNew) {
    moveEdge(chosen, "end_s", Math.max(drag.from, time));
    moveEdge(chosen, "start_s", Math.min(drag.from, time));
  } else {
    moveEdge(chosen, drag.edge, time);
  }
  changed();
};

$("charts").onpointerup = $("charts").onpointercancel = () => {
  const input = drag && $("rows").children[stretches.indexOf(chosen)]?.querySelector("input");
  input?.focus();
  input?.select();
  drag = null;
};

$("charts").onwheel = event => {
  event.preventDefault();
  const length = span[1] - span[0], factor = 1.002 ** event.deltaY, time = timeAt(event);
  look(time + ((span[0] + span[1]) / 2 - time) * factor + length * event.deltaX / 1000, length * factor);
};

const pan = (shift, factor) => () => look((span[0] + span[1]) / 2 + shift * (span[1] - span[0]), factor * (span[1] - span[0]));
const views = {earlier: pan(-0.5, 1), later: pan(0.5, 1), closer: pan(0, 0.5), farther: pan(0, 2), all: pan(0, Infinity)};
for (const [id, action] of Object.entries(views)) $(id).onclick = action;
$("undo").onclick = () => rebuild(history.pop());

async function save() {
  document.activeElement.blur();
  if (!isChanged() && saves) return;
  const sent = stretches.map(one => ({...one, confidence: null}));
  ({saves} = await ask("save", {stretches: sent, saves}));
  saved = JSON.stringify(sent);
  for (const one of stretches) one.confidence = null;
  changed();
}

async function finish() {
  await save();
  await ask("finish", null);
  document.body.inert = true;
  say("Finished. You can close this page.");
}

$("save").onclick = () => save().catch(error => say(error.message, true));
$("finish").onclick = () => finish().catch(error => say(error.message, true));
window.onresize = pan(0, 1);
window.onbeforeunload = event => {
  if (history.length && isChanged()) event.preventDefault();
};
setText("name", recording.name);
rebuild(stretches);
views.all();
