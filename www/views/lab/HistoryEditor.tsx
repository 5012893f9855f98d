// N(t) as points to drag, with the same points as numbers to type.

import { useRef, useState } from "preact/hooks";
import { type Between, historyLine, rounded, type SizeHistory } from "#core";
import { Choice, words } from "../fields/Choice.tsx";
import { NumberInput } from "../fields/NumberInput.tsx";
import { Icon } from "../Icon.tsx";

const SHAPES = words<Between>({ linear: "Straight lines", stepwise: "Steps", exponential: "Exponential curves" });
/** The drawing, and the plotting region within it. */
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [640, 290, 84, 615, 12, 244];

interface Props {
  history: SizeHistory;
  unit: string;
  onChange: (history: SizeHistory) => void;
}

const twoDigits = (value: number) => Number(value.toPrecision(2));

/** Round limits that leave room around the points. Sizes are in powers of ten. */
function limitsOf({ ages, sizes }: SizeHistory) {
  const logs = sizes.map(Math.log10).filter(Number.isFinite);
  const oldest = 1.3 * Math.max(...ages.filter(Number.isFinite)) || 2 * 10 ** (logs[0] ?? 0);
  const power = 10 ** Math.floor(Math.log10(oldest / 5));
  const step = power * ([1, 2, 5].find((digit) => 5 * digit * power >= oldest) ?? 10);
  return {
    step,
    steps: Math.ceil(oldest / step),
    low: Math.floor(Math.min(...logs, 9) - 0.3),
    high: Math.ceil(Math.max(...logs, 0) + 0.3),
  };
}

export function HistoryEditor({ history, unit, onChange }: Props) {
  const { ages, sizes } = history;
  const sheet = useRef<SVGSVGElement>(null);
  // The axes hold still during a drag.
  const [drag, setDrag] = useState<{ point: number; limits: ReturnType<typeof limitsOf> }>();
  const limits = drag?.limits ?? limitsOf(history);
  const { step, steps, low, high } = limits;
  const x = (age: number) => LEFT + ((RIGHT - LEFT) * age) / (step * steps);
  const y = (size: number) => BOTTOM - ((BOTTOM - TOP) * (Math.log10(size) - low)) / (high - low);

  const pointed = ({ clientX, clientY }: PointerEvent) => {
    const at = new DOMPoint(clientX, clientY).matrixTransform(sheet.current?.getScreenCTM()?.inverse());
    const share = (part: number, whole: number) => Math.min(1, Math.max(0, part / whole));
    const [across, up] = [share(at.x - LEFT, RIGHT - LEFT), share(BOTTOM - at.y, BOTTOM - TOP)];
    return { age: twoDigits(across * step * steps), size: twoDigits(10 ** (low + up * (high - low))) };
  };
  const move = (event: PointerEvent) => {
    if (!drag) return;
    const [{ point }, { age, size }] = [drag, pointed(event)];
    const keepsOrder = point > 0 && (ages[point - 1] ?? 0) < age && age < (ages[point + 1] ?? Infinity);
    onChange({ ...history, ages: keepsOrder ? ages.with(point, age) : ages, sizes: sizes.with(point, size) });
  };
  const insert = (age: number, size: number) => {
    const point = ages.filter((other) => other < age).length;
    if (!ages.includes(age))
      onChange({ ...history, ages: ages.toSpliced(point, 0, age), sizes: sizes.toSpliced(point, 0, size) });
    return point;
  };
  const grab = (event: PointerEvent) => {
    const { age, size } = pointed(event);
    const held = (event.target as SVGElement).dataset.point;
    setDrag({ point: held === undefined ? insert(age, size) : Number(held), limits });
    sheet.current?.setPointerCapture(event.pointerId);
  };
  const line = historyLine(history, step * steps);

  return (
    <div class="history">
      <div>
        <svg
          ref={sheet}
          viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
          role="img"
          aria-label="The size through time. The table beside it has its points."
          onPointerDown={grab}
          onPointerMove={move}
          onLostPointerCapture={() => setDrag(undefined)}
        >
          {Array.from({ length: Math.min(high - low + 1, 40) }, (_, rung) => 10 ** (low + rung)).map((size) => (
            <g key={size}>
              <line x1={LEFT} x2={RIGHT} y1={y(size)} y2={y(size)} />
              <text x={LEFT - 8} y={y(size) + 4} text-anchor="end">
                {rounded(size)}
              </text>
            </g>
          ))}
          {Array.from({ length: steps + 1 }, (_, tick) => tick * step).map((age) => (
            <text key={age} x={x(age)} y={BOTTOM + 18} text-anchor="middle">
              {rounded(age)}
            </text>
          ))}
          <text x={(LEFT + RIGHT) / 2} y={HEIGHT - 6} text-anchor="middle">
            Age, in {unit} before the present
          </text>
          <text transform={`translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)`} text-anchor="middle">
            Size, N
          </text>
          {line && <polyline points={line.map(([age, size]) => [x(age), y(size)]).join(" ")} />}
          {ages.map(
            (age, point) =>
              Number.isFinite(age + y(sizes[point] ?? 0)) && (
                <circle data-point={point} cx={x(age)} cy={y(sizes[point] ?? 0)} r={8} />
              ),
          )}
        </svg>
        <p class={line ? "hint" : "hint invalid"}>
          {line ? "Drag a point, or press elsewhere to add one." : "Ages must rise from 0, and sizes be above 0."}
        </p>
      </div>
      <div>
        <Choice
          label="Between points"
          options={SHAPES}
          value={history.shape ?? "linear"}
          onChange={(shape) => onChange({ ...history, shape })}
        />
        <Points history={history} onChange={onChange} />
        <button
          type="button"
          class="link"
          onClick={() => insert(twoDigits((ages.at(-1) ?? 0) + step), sizes.at(-1) ?? 1)}
        >
          Add a point
        </button>
      </div>
    </div>
  );
}

function Points({ history, onChange }: Omit<Props, "unit">) {
  const { ages, sizes } = history;
  const remove = (point: number) =>
    onChange({ ...history, ages: ages.toSpliced(point, 1), sizes: sizes.toSpliced(point, 1) });
  return (
    <table>
      <thead>
        <tr>
          <th scope="col">Age</th>
          <th scope="col">Size</th>
          <td />
        </tr>
      </thead>
      <tbody>
        {ages.map((age, point) => (
          <tr>
            <td>
              {point === 0 ? (
                "0"
              ) : (
                <NumberInput
                  label={`Age of point ${point + 1}`}
                  value={age}
                  required
                  onChange={(typed = 0) => onChange({ ...history, ages: ages.with(point, typed) })}
                />
              )}
            </td>
            <td>
              <NumberInput
                label={`Size of point ${point + 1}`}
                value={sizes[point]}
                required
                onChange={(typed = 0) => onChange({ ...history, sizes: sizes.with(point, typed) })}
              />
            </td>
            <td>
              {point > 0 && (
                <button
                  type="button"
                  class="icon"
                  aria-label={`Remove point ${point + 1}`}
                  onClick={() => remove(point)}
                >
                  <Icon name="remove" />
                </button>
              )}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
