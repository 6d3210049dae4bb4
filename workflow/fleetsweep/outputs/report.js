// The report's map. Users' text goes in only as text nodes.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("map-data").textContent);
const [map, day, hour] = ["map", "day", "hour"].map(byId);
const [routeRows, stationRows] = byId("explorer").querySelectorAll("tbody");
const mostRiders = data.days
  .flatMap((one) => one.periods.flatMap((period) => period.links))
  .reduce((most, link) => Math.max(most, link[2]), 1);
const MARGIN = 26;
let picked = null;

const period = () => data.days[day.value].periods.find((one) => one.hour === Number(hour.value));
const count = (number) => number.toLocaleString("en");
const minutes = (number) => number.toFixed(2).replace("-", "−");

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// In pixels, so that lines and names keep their size on a phone.
function layOut() {
  const width = map.clientWidth;
  const [[west, east], [south, north]] = [0, 1]
    .map((axis) => data.points.map((point) => point[axis]))
    .map((values) => [Math.min(...values), Math.max(...values)]);
  const tallest = Math.max(320, Math.min(640, 0.75 * innerHeight));
  const scale = Math.min((width - 2 * MARGIN) / (east - west || 1), (tallest - 2 * MARGIN) / (north - south || 1));
  const height = Math.max(160, scale * (north - south) + 2 * MARGIN);
  const points = data.points.map(([x, y]) => [
    width / 2 + scale * (x - (west + east) / 2),
    height / 2 - scale * (y - (south + north) / 2),
  ]);
  const dot = Math.max(2.5, Math.min(9, (0.075 * Math.max(width, height)) / Math.sqrt(points.length)));
  return { width, height, points, dot };
}

// A parallel path, so that routes on one street do not hide each other.
function beside(path, distance) {
  const points = path.length && path[0][0] > path.at(-1)[0] ? [...path].reverse() : path;
  return points.map(([x, y], place) => {
    const [from, to] = [points[Math.max(0, place - 1)], points[Math.min(points.length - 1, place + 1)]];
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1;
    return [x + (distance * (to[1] - from[1])) / length, y - (distance * (to[0] - from[0])) / length];
  });
}

function shade(share) {
  const full = share < 0 ? [178, 24, 43] : [33, 102, 172];
  return `rgb(${full.map((part) => Math.round(255 + (part - 255) * Math.abs(share)))})`;
}

function drawLoads(now, { points, dot }) {
  for (const [from, to, riders] of now.links) {
    const [[x1, y1], [x2, y2]] = [points[from], points[to]];
    const look = { class: "load", stroke: "#dcdcdc", "stroke-width": (3 * dot * riders) / mostRiders };
    const line = add(map, "line", { x1, y1, x2, y2, ...look });
    add(line, "title", {}, `${data.names[from]} – ${data.names[to]}: ${count(riders)} riders, the busier way`);
  }
}

function drawRoutes(now, { points, dot }) {
  let lane = 0;
  for (const row of now.rows.filter((one) => !one.colour || byId("show-added").checked)) {
    const route = data.routes[row.route];
    const aside = row.colour ? (dot + 3 + 3.2 * (Math.floor(lane / 2) % 5)) * (-1) ** lane++ : 0;
    const line = add(map, "polyline", {
      class: `${row.colour ? "added" : "today"}${row.route === picked ? " picked" : ""}`,
      "data-route": route.id,
      points: beside(route.stops.map((stop) => points[stop]), aside).join(" "),
      stroke: row.colour ?? "#555",
      "stroke-width": row.colour ? 2.4 : 1.5,
    });
    add(line, "title", {}, route.name);
  }
}

function drawStations(now, { points, dot }, largestGain) {
  const shown = byId("show-gains").checked;
  const busiest = Math.max(1, ...now.riders);
  points.forEach(([cx, cy], stop) => {
    const r = dot * (shown ? 0.55 + 0.55 * Math.sqrt(now.riders[stop] / busiest) : 0.5);
    const fill = shade(shown ? now.gains[stop] / largestGain : 0);
    const circle = add(map, "circle", { cx, cy, r, fill, stroke: "#333", "stroke-width": 0.7 });
    add(circle, "title", {}, `${data.names[stop]}: ${minutes(now.gains[stop])} minutes saved each`);
  });
}

// The ends of routes first, and then as many more as have room.
function nameStations(now, { width, points, dot }) {
  const routes = now.rows.map((row) => row.route).filter((route) => picked === null || route === picked);
  const ends = routes.flatMap((route) => data.routes[route].stops.filter((_, place, all) => place % (all.length - 1) === 0));
  const taken = [];
  for (const stop of new Set([...ends, ...(points.length <= 24 ? points.keys() : [])])) {
    const letters = [...data.names[stop]];
    const name = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : letters.join("");
    const label = add(map, "text", { y: points[stop][1] - dot - 4 }, name);
    const length = label.getComputedTextLength();
    const [x, y] = [Math.max(2, Math.min(width - length - 2, points[stop][0] - length / 2)), points[stop][1]];
    label.setAttribute("x", x);
    if (taken.some((other) => Math.abs(other.y - y) < 14 && x < other.x + other.length + 4 && other.x < x + length + 4)) {
      label.remove();
    } else {
      taken.push({ x, y, length });
    }
  }
}

function drawMap() {
  if (!map.clientWidth) return; // hidden, as in print
  const [now, frame] = [period(), layOut()];
  const largestGain = Math.max(0.1, ...now.gains.map(Math.abs));
  map.replaceChildren();
  map.setAttribute("height", frame.height);
  map.classList.toggle("picking", picked !== null);
  if (byId("show-loads").checked) drawLoads(now, frame);
  drawRoutes(now, frame);
  drawStations(now, frame, largestGain);
  nameStations(now, frame);
  document.querySelector(".key .load").style.height = `${3 * frame.dot}px`;
  byId("load-key").textContent = `${count(mostRiders)} riders one way`;
  byId("gain-key").textContent = `from ${minutes(largestGain)} minutes lost to as many saved, by where riders start`;
}

function pick(route, button) {
  picked = picked === route ? null : route;
  for (const other of routeRows.querySelectorAll("button")) {
    other.setAttribute("aria-pressed", picked !== null && other === button);
  }
  drawMap();
}

function showHour() {
  const now = period();
  picked = null;
  byId("summary").textContent = now.summary;
  routeRows.replaceChildren();
  for (const row of now.rows) {
    const [line, route] = [add(routeRows, "tr"), data.routes[row.route]];
    const button = add(add(line, "td", { class: "text" }), "button", { "aria-pressed": false, title: "Show on the map" });
    if (row.colour) add(button, "i", { class: "swatch" }).style.borderColor = row.colour;
    button.append(row.colour ? `${route.id} ${route.name}` : route.name);
    button.addEventListener("click", () => pick(row.route, button));
    for (const cell of row.cells) add(line, "td", {}, cell);
  }
  stationRows.replaceChildren();
  for (const stop of [...data.names.keys()].sort((one, other) => now.gains[one] - now.gains[other])) {
    const line = add(stationRows, "tr");
    add(line, "td", { class: "text" }, data.names[stop]);
    for (const cell of [count(now.riders[stop]), minutes(now.gains[stop])]) add(line, "td", {}, cell);
  }
  drawMap();
}

function showDay(wanted) {
  const hours = data.days[day.value].periods.map((one) => one.hour);
  hour.replaceChildren(...hours.map((one) => new Option(`${String(one).padStart(2, "0")}:00`, one)));
  hour.value = hours.reduce((best, one) => (Math.abs(one - wanted) < Math.abs(best - wanted) ? one : best));
  showHour();
}

day.append(...data.days.map((one, place) => new Option(one.label, place)));
day.value = data.first.day;
day.addEventListener("change", () => showDay(Number(hour.value)));
hour.addEventListener("change", showHour);
for (const box of document.querySelectorAll(".controls input")) box.addEventListener("change", drawMap);
addEventListener("resize", drawMap);
byId("explorer").hidden = false;
showDay(data.first.hour);
