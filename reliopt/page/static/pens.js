// How each thing looks. Colour only repeats what width, dashes and shape say already. Sizes are in pixels.

export const COLOURS = {
  ink: "#1c2530",
  line: "#56616d",
  blue: "#0072b2",
  green: "#00875f",
  orange: "#f2b134",
  yellow: "#f8d488",
  red: "#c8420a",
  white: "#ffffff",
  sea: "#e7eff5",
  land: "#fbfaf6",
  border: "#cfd3cf",
};

// Strokes, from the lowest: colour, width and dashes.
export const LINES = {
  existing: [[COLOURS.line, 1.3]],
  new: [[COLOURS.blue, 4.5]],
  upgraded: [
    [COLOURS.green, 6],
    [COLOURS.white, 1.8],
  ],
  gone: [[COLOURS.line, 1.8, [2, 5]]],
  weak: [[COLOURS.yellow, 11]],
  down: [
    [COLOURS.white, 7],
    [COLOURS.red, 3, [7, 5]],
  ],
  chosen: [
    [COLOURS.ink, 15],
    [COLOURS.white, 11],
  ],
};

const polygon = (corners, turn, radii) => (pen, x, y, size) => {
  for (let corner = 0; corner <= corners; corner++) {
    const [angle, radius] = [turn + (2 * Math.PI * corner) / corners, size * radii[corner % radii.length]];
    pen[corner ? "lineTo" : "moveTo"](x + radius * Math.sin(angle), y - radius * Math.cos(angle));
  }
};

function circle(pen, x, y, size) {
  pen.moveTo(x + size, y);
  pen.arc(x, y, size, 0, 2 * Math.PI);
}

function cross(pen, x, y, size) {
  const arm = [
    [0.35, 0],
    [1, 0.65],
    [0.65, 1],
    [0, 0.35],
  ];
  const corners = [0, 1, 2, 3].flatMap((turn) =>
    arm.slice(0, 3).map(
      ([a, b]) =>
        [
          [a, b],
          [-b, a],
          [-a, -b],
          [b, -a],
        ][turn],
    ),
  );
  for (const [at, [a, b]] of [...corners, corners[0]].entries())
    pen[at ? "lineTo" : "moveTo"](x + size * a, y + size * b);
}

const [square, diamond] = [polygon(4, Math.PI / 4, [1.25]), polygon(4, 0, [1.25])];

// Outline, fill, edge and size.
export const MARKS = {
  node: [circle, COLOURS.white, COLOURS.ink, 3.5],
  demand: [circle, "#cfdeea", COLOURS.ink, 7],
  source: [polygon(10, 0, [1.5, 0.65]), COLOURS.orange, COLOURS.ink, 8],
  terminal: [square, COLOURS.ink, COLOURS.white, 6],
  breaker: [square, COLOURS.ink, COLOURS.white, 4],
  switch: [diamond, COLOURS.ink, COLOURS.white, 3.5],
  open: [diamond, COLOURS.white, COLOURS.ink, 5],
  newSwitch: [polygon(6, 0, [1.15]), COLOURS.blue, COLOURS.white, 8],
  cutOff: [polygon(3, Math.PI, [1.45]), COLOURS.red, COLOURS.white, 6.5],
  switched: [polygon(3, 0, [1.45]), COLOURS.white, COLOURS.red, 5.5],
  failed: [cross, COLOURS.red, COLOURS.white, 8.5],
  chosen: [circle, null, COLOURS.ink, 15],
};

const AT_A_TIME = 200; // shapes in one path; a browser takes far longer over one long path than over many short ones

function inBatches(pen, items, trace, finish) {
  for (let first = 0; first < items.length; first += AT_A_TIME) {
    pen.beginPath();
    for (const item of items.slice(first, first + AT_A_TIME)) trace(item);
    finish();
  }
}

// Each of the `lines` is x and y in turn. In a crowd they are thinner, by `thinning`.
export function drawLines(pen, kind, lines, thinning = 1) {
  const trace = (points) => {
    pen.moveTo(points[0], points[1]);
    for (let at = 2; at < points.length; at += 2) pen.lineTo(points[at], points[at + 1]);
  };
  for (const [colour, width, dashes = []] of LINES[kind]) {
    const lineWidth = Math.max(width * thinning, 0.8);
    Object.assign(pen, {
      strokeStyle: colour,
      lineWidth,
      lineJoin: "round",
      lineCap: dashes.length || lineWidth < 2 ? "butt" : "round",
    });
    pen.setLineDash(dashes);
    inBatches(pen, lines, trace, () => pen.stroke());
  }
  pen.setLineDash([]);
}

// Each of the `points` is x, y and perhaps a size of its own.
export function drawMarks(pen, kind, points, thinning = 1) {
  const [outline, fill, edge, size] = MARKS[kind];
  const isHollow = fill === null || (fill === COLOURS.white && kind !== "node");
  Object.assign(pen, {
    fillStyle: fill ?? "transparent",
    strokeStyle: edge,
    lineWidth: Math.max((isHollow ? 2 : 1.1) * thinning, 0.6),
  });
  inBatches(
    pen,
    points,
    ([x, y, own]) => outline(pen, x, y, own ?? size * thinning),
    () => {
      pen.fill();
      pen.stroke();
    },
  );
}

export function drawBadge(pen, text, x, y) {
  Object.assign(pen, { fillStyle: COLOURS.ink, strokeStyle: COLOURS.white, lineWidth: 1.5 });
  pen.beginPath();
  circle(pen, x, y, 8.5);
  pen.fill();
  pen.stroke();
  Object.assign(pen, {
    fillStyle: COLOURS.white,
    font: "bold 12px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
  });
  pen.fillText(text, x, y + 0.5);
}
