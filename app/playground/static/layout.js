// Places candidates on a plane so that similar ones lie close, by minimising stress pair by pair.

const ROUNDS = 60;
// The nearest that two points are meant to be, as a share of the furthest, so that both show.
const CLOSEST = 0.14;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** `distances` has a row for each of `indices`. For each, its `x` and `y` from -1 to 1, and a `hue`. */
export function layOut(indices, distances) {
  const points = indices.map((_, at) => {
    const radius = Math.sqrt((at + 1) / indices.length) / 2;
    return { x: radius * Math.cos(at * GOLDEN_ANGLE), y: radius * Math.sin(at * GOLDEN_ANGLE) };
  });
  const pairs = targets(distances);
  for (let round = 0; round < ROUNDS; round++) {
    const step = 0.001 ** (round / ROUNDS);
    for (const { i, j, target } of pairs) pull(points[i], points[j], target, step);
  }
  fit(points);
  for (const point of points) point.hue = (Math.atan2(point.y, point.x) * 180) / Math.PI;
  return new Map(indices.map((index, at) => [index, points[at]]));
}

/** In many dimensions all distances are alike, so the range that they do span is magnified. */
function targets(distances) {
  const pairs = distances.flatMap((row, i) => row.slice(0, i).map((apart, j) => ({ i, j, apart })));
  const sorted = pairs.map((pair) => pair.apart).sort((a, b) => a - b);
  const low = sorted[Math.floor(sorted.length / 12)];
  const span = sorted.at(-1) - low;
  for (const pair of pairs) {
    pair.target = CLOSEST + (1 - CLOSEST) * Math.max(0, (pair.apart - low) / span || 0);
  }
  // A fixed scramble: visiting pairs in order leaves clusters split.
  const scrambled = ({ i, j }) => Math.sin(i * 7919 + j * 104729);
  return pairs.sort((a, b) => scrambled(a) - scrambled(b));
}

function pull(a, b, target, step) {
  const [dx, dy] = [a.x - b.x, a.y - b.y];
  const apart = Math.hypot(dx, dy) || 1;
  const move = (Math.min(1, step / target ** 2) * (apart - target)) / apart / 2;
  a.x -= move * dx;
  a.y -= move * dy;
  b.x += move * dx;
  b.y += move * dy;
}

/** Both axes get the same scale, or a thin cloud would be stretched out of shape. */
function fit(points) {
  const ranges = ["x", "y"].map((axis) => {
    const values = points.map((point) => point[axis]);
    return { axis, low: Math.min(...values), high: Math.max(...values) };
  });
  const span = Math.max(...ranges.map(({ low, high }) => high - low)) || 1;
  for (const { axis, low, high } of ranges) {
    for (const point of points) point[axis] = (2 * point[axis] - low - high) / span;
  }
}
